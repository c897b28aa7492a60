// Gaps are measured from samples of the moved piece's cut faces. The overlap is the number of grid points
// inside both solids, which needs no Boolean operation and is not upset by cut faces that coincide.
#include "host/methods/cut/plan.h"

#include <bit>
#include <numbers>
#include <numeric>

#include "host/geometry/mesh/sampling.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/inside.h"
#include "host/geometry/rays/winding.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

Points samples_of_cut(const CutMesh& piece) {
  constexpr size_t sample_count = 10'000;
  const size_t count = piece.mesh.triangle_count();
  const size_t first = piece.first_cap < count ? piece.first_cap : 0;
  return sample_surface(
             keep_triangles(piece.mesh, parallel_select(count, [&](size_t i) { return i >= first; })),
             sample_count)
      .points;
}

/// Counts the volume inside both meshes on a grid. That is turned by an arbitrary rotation, so that a flat
/// cut along an axis does not fall between its layers.
double shared_volume(const Mesh& first, const Mesh& second) {
  const Vec3d middle = bounding_box(first.points).centre();
  const RigidMove askew{middle, normalized(Vec3d{3, 2, 1}), 37, -middle};
  std::array<Mesh, 2> meshes{share(first), share(second)};
  for (Mesh& mesh : meshes) {
    mesh.points = mesh.points.clone();
    parallel_for(mesh.points.size(),
                 [&](size_t i) { mesh.points.set(i, askew(mesh.points[i].as<double>()).as<float>()); });
  }
  const Box own = bounding_box(meshes[0].points);
  const Box other = bounding_box(meshes[1].points);
  const Box box{max(own.low, other.low), min(own.high, other.high)};
  if (largest(box.low - box.high) >= 0) return 0;

  // These bound the number of points, and the number of columns that the meshes are rasterised onto.
  constexpr double steps_across_overlap = 500;
  constexpr double steps_across_both = 1500;
  const double step =
      std::max(box.diagonal() / steps_across_overlap, own.with(other).diagonal() / steps_across_both);
  const std::array grids{WindingGrid(meshes[0], step), WindingGrid(meshes[1], step)};
  const Vec3<int32_t> low = (box.low / step).as<int32_t>() - Vec3<int32_t>{1, 1, 1};
  const Vec3<int32_t> high = (box.high / step).as<int32_t>();
  std::vector<int64_t> counts(static_cast<size_t>(high.x - low.x) + 1);
  parallel_for_heavy(counts.size(), [&](size_t i) {
    const int32_t x = low.x + static_cast<int32_t>(i);
    for (int32_t y = low.y; y <= high.y; ++y) {
      for (int32_t z = low.z; z <= high.z; z += 8) {
        if (const uint8_t within = grids[0].eight_inside(x, y, z); within != 0)
          counts[i] += std::popcount(static_cast<uint8_t>(within & grids[1].eight_inside(x, y, z)));
      }
    }
  });
  return static_cast<double>(std::accumulate(counts.begin(), counts.end(), int64_t{0})) * step * step * step;
}

}  // namespace

Vec3d RigidMove::operator()(Vec3d point) const {
  const double angle = degrees * std::numbers::pi / 180;
  const Vec3d arm = point - pivot;
  const Vec3d along = axis * dot(arm, axis);
  return pivot + along + (arm - along) * std::cos(angle) + cross(axis, arm) * std::sin(angle) + shift;
}

std::array<std::array<double, 4>, 4> RigidMove::matrix() const {
  const RigidMove& move = *this;
  std::array<std::array<double, 4>, 4> rows{{{}, {}, {}, {0, 0, 0, 1}}};
  for (int row = 0; row < 3; ++row) {
    const double moved_origin = move({})[row];
    rows[static_cast<size_t>(row)] = {move({1, 0, 0})[row] - moved_origin,
                                      move({0, 1, 0})[row] - moved_origin,
                                      move({0, 0, 1})[row] - moved_origin, moved_origin};
  }
  return rows;
}

Vec3d centre_of_cut(const CutMesh& piece) {
  const size_t count = piece.mesh.triangle_count();
  Vec3d sum{};
  double total = 0;
  for (size_t i = piece.first_cap < count ? piece.first_cap : 0; i < count; ++i) {
    const Triangle<double> triangle = in_double(piece.mesh.triangle(i));
    const double area = length(area_vector(triangle));
    sum += (triangle[0] + triangle[1] + triangle[2]) * (area / 3);
    total += area;
  }
  return piece.mesh.origin + sum / total;
}

MoveOutcome move_piece(std::span<CutMesh> pieces, size_t moved, const RigidMove& move) {
  Mesh& mesh = pieces[moved].mesh;
  const Vec3d centre = centre_of_cut(pieces[moved]);
  MoveOutcome outcome{.displacement = move(centre) - centre, .least_gap = INFINITY};
  Points points = Points::with_size(mesh.points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    const Vec3d to = move(mesh.position(i));
    outcome.largest_displacement = std::max(outcome.largest_displacement, length(to - mesh.position(i)));
    points.set(i, (to - mesh.origin).as<float>());
  }
  mesh.points = std::move(points);
  separate_coincident_vertices(mesh);

  std::vector<Mesh> staying;
  for (size_t i = 0; i < pieces.size(); ++i) {
    if (i != moved) staying.push_back(share(pieces[i].mesh));
  }
  const Mesh others = join(std::move(staying));
  const std::unique_ptr<TriangleIndex> index = index_triangles(others);
  const Points samples = samples_of_cut(pieces[moved]);
  for (size_t i = 0; i < samples.size(); ++i) {
    const double gap = is_inside(others, *index, samples[i])
                           ? 0
                           : index->nearest(samples[i], INFINITY).value_or(NearestPoint{}).distance;
    outcome.least_gap = std::min(outcome.least_gap, gap);
    outcome.largest_gap = std::max(outcome.largest_gap, gap);
    outcome.mean_gap += gap / static_cast<double>(samples.size());
  }
  outcome.overlap = shared_volume(mesh, others);
  return outcome;
}

}  // namespace kigata
