#include "host/methods/walls/walls.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "host/geometry/mesh/weld.h"
#include "host/methods/walls/fans.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

constexpr uint32_t unnumbered = UINT32_MAX;

/// For each solid from 0, its triangles in rising order. Solid 0 gets none.
std::vector<std::vector<uint32_t>> triangles_by_solid(const Walls& walls) {
  std::vector<std::vector<uint32_t>> triangles(walls.solids.size() + 1);
  for (uint32_t i = 0; i < walls.sides.size(); ++i) {
    triangles[walls.sides[i].inside].push_back(i);
    if (walls.sides[i].outside != 0) triangles[walls.sides[i].outside].push_back(i);
  }
  return triangles;
}

/// A unit direction in which a vertex sinks below all of its triangles, given their unit normals. It starts
/// from their mean, and turns towards any that it fails, as a perceptron does.
Vec3f direction_inwards(std::span<const Vec3f> normals) {
  constexpr int most_turns = 100;
  constexpr float least_cosine = 0.25F;
  Vec3f outwards = std::accumulate(normals.begin(), normals.end(), Vec3f{});
  for (int turn = 0; turn < most_turns; ++turn) {
    const Vec3f worst = std::ranges::min(normals, {}, [&](Vec3f normal) { return dot(normal, outwards); });
    if (dot(worst, outwards) >= least_cosine * length(outwards)) break;
    outwards += worst;
  }
  return -normalized(outwards);
}

/// Moves the vertices for which `is_shared` is set into the solid.
void sink_shared_vertices(Mesh& solid, std::span<const uint8_t> is_shared, float distance) {
  std::vector<uint32_t> starts(is_shared.size() + 1, 0);
  for (const uint32_t vertex : solid.corners) starts[vertex + 1] += is_shared[vertex];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Vec3f> normals(starts.back());
  std::vector<uint32_t> ends = starts;
  for (size_t corner = 0; corner < solid.corners.size(); ++corner) {
    const uint32_t vertex = solid.corners[corner];
    if (is_shared[vertex] != 0) normals[ends[vertex]++] = normalized(area_vector(solid.triangle(corner / 3)));
  }
  for (size_t vertex = 0; vertex < is_shared.size(); ++vertex) {
    if (is_shared[vertex] == 0) continue;
    const std::span fan(&normals[starts[vertex]], ends[vertex] - starts[vertex]);
    solid.points.set(vertex, solid.points[vertex] + direction_inwards(fan) * distance);
  }
}

/// Copies the solids out of the walls. Different solids may be copied at the same time.
class SolidCopier {
 public:
  explicit SolidCopier(const Walls& walls)
      : walls_(walls),
        is_on_seam_(find_seam_vertices(walls)),
        numbers_(2 * walls.mesh.points.size(), unnumbered),
        parting_(parting_distance(walls.mesh.points)) {}

  Mesh copy(size_t solid, std::span<const uint32_t> triangles) {
    Mesh mesh{.corners = HostBuffer<uint32_t>(3 * triangles.size()),
              .origin = walls_.mesh.origin,
              .space = walls_.mesh.space,
              .parts = {walls_.solids[solid - 1]}};
    mesh.parts[0].first_triangle = 0;
    const auto is_reversed = [&](size_t i) { return walls_.sides[triangles[i]].outside == solid; };
    for (size_t i = 0; i < triangles.size(); ++i) {
      std::copy_n(&walls_.mesh.corners[size_t{3} * triangles[i]], 3, &mesh.corners[3 * i]);
      if (is_reversed(i)) std::swap(mesh.corners[3 * i + 1], mesh.corners[3 * i + 2]);
    }
    const Fans fans = find_fans(mesh.corners, is_on_seam_, {});
    std::vector<uint32_t> fan_numbers(fans.vertices.size(), unnumbered);
    std::vector<uint32_t> sources;
    std::vector<uint8_t> is_shared;
    for (size_t corner = 0, seam_corner = 0; corner < mesh.corners.size(); ++corner) {
      const uint32_t vertex = mesh.corners[corner];
      const bool is_on_seam = is_on_seam_[vertex] != 0;
      uint32_t& number = is_on_seam ? fan_numbers[fans.of_corner[seam_corner++]]
                                    : numbers_[size_t{2} * vertex + (is_reversed(corner / 3) ? 1 : 0)];
      if (number == unnumbered) {
        number = static_cast<uint32_t>(sources.size());
        sources.push_back(vertex);
        is_shared.push_back(is_on_seam || walls_.sides[triangles[corner / 3]].outside != 0 ? 1 : 0);
      }
      mesh.corners[corner] = number;
    }
    mesh.points = Points::with_size(sources.size());
    for (size_t i = 0; i < sources.size(); ++i) mesh.points.set(i, walls_.mesh.points[sources[i]]);
    sink_shared_vertices(mesh, is_shared, parting_);
    return mesh;
  }

 private:
  const Walls& walls_;
  HostBuffer<uint8_t> is_on_seam_;
  /// A vertex off the seams is in just two solids. This has its number in the inner one, then in the outer.
  HostBuffer<uint32_t> numbers_;
  float parting_;
};

}  // namespace

HostBuffer<uint8_t> find_seam_vertices(const Walls& walls) {
  HostBuffer<Sides> last_seen(walls.mesh.points.size(), Sides{});
  HostBuffer<uint8_t> is_on_seam(walls.mesh.points.size(), 0);
  for (size_t corner = 0; corner < walls.mesh.corners.size(); ++corner) {
    const uint32_t vertex = walls.mesh.corners[corner];
    if (last_seen[vertex] != Sides{} && last_seen[vertex] != walls.sides[corner / 3]) is_on_seam[vertex] = 1;
    last_seen[vertex] = walls.sides[corner / 3];
  }
  return is_on_seam;
}

float parting_distance(const Points& points) {
  // Eight units in the last place, so that the move keeps its direction when it is rounded.
  constexpr int eight_ulps_exponent = -20;
  const Box box = bounding_box(points);
  return static_cast<float>(std::ldexp(largest(max(abs(box.low), abs(box.high))), eight_ulps_exponent));
}

Mesh separate_solids(const Walls& walls) {
  const std::vector<std::vector<uint32_t>> triangles = triangles_by_solid(walls);
  SolidCopier copier(walls);
  std::vector<Mesh> solids(walls.solids.size());
  parallel_tasks(solids.size(), [&](size_t i) { solids[i] = copier.copy(i + 1, triangles[i + 1]); });
  std::erase_if(solids, [](const Mesh& solid) { return solid.corners.empty(); });
  Mesh mesh = join(std::move(solids));
  separate_coincident_vertices(mesh);
  return mesh;
}

void colour_by_part(Mesh& mesh) {
  mesh.colours = HostBuffer<Colour>(mesh.points.size(), Colour{});
  for (size_t part = 0; part < mesh.parts.size(); ++part) {
    const Colour colour = mesh.parts[part].colour.value_or(Colour{});
    const size_t end = size_t{3} * mesh.end_of_part(part);
    for (size_t corner = size_t{3} * mesh.parts[part].first_triangle; corner < end; ++corner)
      mesh.colours[mesh.corners[corner]] = colour;
  }
}

}  // namespace kigata
