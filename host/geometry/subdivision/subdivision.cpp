#include "host/geometry/subdivision/subdivision.h"

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {

Subdivision::Subdivision(const Cage& cage, int levels, bool to_limit) {
  const double faces = std::ldexp(static_cast<double>(cage.corners.size()), 2 * (levels - 1));
  if (faces > max_subdivided_faces)
    throw InputError("{} levels would make {:.0f} faces, and the limit is {}. Give fewer --levels.", levels,
                     faces, max_subdivided_faces);
  // Estimates of the peak, most of which is the stencils.
  constexpr int bytes_per_face = 350;
  constexpr int bytes_per_limit_face = 900;
  if (faces > 1e6)
    require_memory(static_cast<uint64_t>(faces * (to_limit ? bytes_per_limit_face : bytes_per_face)),
                   "so many levels");
  Cage finest = cage;
  for (int level = 0; level < levels; ++level) {
    Refinement next = refine(finest, CageTopology(finest));
    finest = std::move(next.cage);
    levels_.push_back(std::move(next.stencils));
  }
  if (to_limit) {
    const CageTopology topology(finest);
    parallel_pair([&] { limit_ = limit_stencils(topology); },
                  [&] { tangents_ = tangent_stencils(topology); });
  }
  faces_ = {.corners = HostBuffer<uint32_t>(6 * finest.face_count()),
            .space = cage.space,
            .polygons = {HostBuffer<uint32_t>(std::span<const uint32_t>(finest.starts)),
                         HostBuffer<uint32_t>(std::span<const uint32_t>(finest.corners))},
            .creases = to_limit ? std::vector<Crease>() : finest.creases};
  // No other quad has the diagonal from the old vertex to the old face.
  constexpr std::array<size_t, 6> halves{0, 1, 2, 0, 2, 3};
  parallel_for(faces_.corners.size(),
               [&](size_t i) { faces_.corners[i] = finest.corners[i / 6 * 4 + halves[i % 6]]; });
}

Points Subdivision::evaluate(const Points& cage_points) const {
  Points points = apply_stencils(levels_[0], cage_points);
  for (const SparseMatrix& level : std::span(levels_).subspan(1)) points = apply_stencils(level, points);
  return limit_ ? apply_stencils(*limit_, points) : std::move(points);
}

Mesh Subdivision::surface(std::span<const Vec3d> cage_points) const {
  std::vector<Vec3d> points(cage_points.begin(), cage_points.end());
  for (const SparseMatrix& level : levels_) points = apply_stencils(level, points);
  Mesh mesh = share(faces_);
  mesh.origin = origin_for(bounding_box(cage_points));
  if (limit_) {
    const std::vector<Vec3d> tangents = apply_stencils(tangents_.rows, points);
    std::vector<Vec3d> normals(points.size());
    for (size_t i = 0; i < tangents_.vertices.size(); ++i)
      normals[tangents_.vertices[i]] += normalized(cross(tangents[2 * i], tangents[2 * i + 1]));
    for (Vec3d& normal : normals) normal = normalized(normal);
    mesh.normals = points_from(normals, {});
    points = apply_stencils(*limit_, points);
  }
  mesh.points = points_from(points, mesh.origin);
  separate_coincident_vertices(mesh);
  return mesh;
}

Mesh subdivide(const Cage& cage, int levels, bool to_limit) {
  if (levels > 0) return Subdivision(cage, levels, to_limit).surface(cage.points);
  Mesh mesh = mesh_from(cage);
  if (!to_limit) return mesh;
  const Mesh finer = subdivide(cage, 1, true);
  for (const auto& [own, theirs] :
       {std::pair{&mesh.points, &finer.points}, {&mesh.normals, &finer.normals}}) {
    *own = Points::with_size(cage.points.size());
    for (size_t i = 0; i < own->size(); ++i) own->set(i, (*theirs)[i]);
  }
  mesh.creases.clear();
  return mesh;
}

}  // namespace kigata
