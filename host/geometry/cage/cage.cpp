#include "host/geometry/cage/cage.h"

#include <algorithm>
#include <numeric>

#include "host/base/feedback/errors.h"
#include "host/geometry/cage/topology.h"
#include "host/geometry/mesh/triangulate.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

std::span<const uint32_t> polygon_of(const Mesh& mesh, size_t face) {
  return mesh.polygons.size() > 0 ? mesh.polygons[face] : std::span(mesh.corners).subspan(3 * face, 3);
}

/// Builds a cage in which vertex v of the mesh is replaced by `merged[v]`. The vertices that are then in use
/// keep their order, and faces left with fewer than three corners are dropped.
Cage cage_with(const Mesh& mesh, std::span<const uint32_t> merged) {
  Cage cage{.space = mesh.space};
  std::vector<uint32_t> face;
  for (size_t i = 0; i < (mesh.polygons.size() > 0 ? mesh.polygons.size() : mesh.triangle_count()); ++i) {
    face.clear();
    for (const uint32_t vertex : polygon_of(mesh, i)) face.push_back(merged[vertex]);
    face.erase(std::unique(face.begin(), face.end()), face.end());
    if (face.front() == face.back()) face.pop_back();
    if (face.size() >= 3) cage.add_face(face);
  }
  std::vector<uint32_t> numbers(merged.size(), CageTopology::none);
  for (const uint32_t vertex : cage.corners) numbers[vertex] = 0;
  for (size_t vertex = 0; vertex < numbers.size(); ++vertex) {
    if (numbers[vertex] == CageTopology::none) continue;
    numbers[vertex] = static_cast<uint32_t>(cage.points.size());
    cage.points.push_back(mesh.position(vertex));
  }
  for (uint32_t& vertex : cage.corners) vertex = numbers[vertex];
  for (const Crease& crease : mesh.creases)
    cage.creases.push_back({numbers[merged[crease.from]], numbers[merged[crease.to]], crease.sharpness});
  return cage;
}

}  // namespace

Cage cage_from(const Mesh& mesh) {
  std::vector<uint32_t> same(mesh.points.size());
  std::iota(same.begin(), same.end(), 0);
  Cage cage = cage_with(mesh, same);
  if (const Defects defects = find_defects(CageTopology(cage));
      !defects.is_closed() || !defects.is_manifold())
    cage = cage_with(mesh, first_at_same_position(mesh.points));
  if (cage.corners.empty()) throw InputError("none of its faces has three different corners.");

  const CageTopology topology(cage);
  require_manifold(find_defects(topology));
  for (size_t i = 0; i < cage.creases.size(); ++i) {
    if (topology.edge_between(cage.creases[i].from, cage.creases[i].to) != CageTopology::none) continue;
    throw InputError("no edge joins vertices {} and {}, which have a crease. Creases count vertices from 0.",
                     mesh.creases[i].from, mesh.creases[i].to);
  }
  return cage;
}

Mesh mesh_from(const Cage& cage) {
  const Vec3d origin = origin_for(bounding_box(cage.points));
  Mesh mesh{.points = points_from(cage.points, origin),
            .corners = HostBuffer<uint32_t>(3 * (cage.corners.size() - 2 * cage.face_count())),
            .origin = origin,
            .space = cage.space,
            .polygons = {HostBuffer<uint32_t>(std::span(cage.starts)),
                         HostBuffer<uint32_t>(std::span(cage.corners))},
            .creases = cage.creases};
  parallel_for(cage.face_count(), [&](size_t face) {
    triangulate_polygon(
        mesh.points, cage.face(face),
        {&mesh.corners[3 * (cage.starts[face] - 2 * face)], 3 * (cage.face(face).size() - 2)});
  });
  return mesh;
}

Box bounding_box(std::span<const Vec3d> points) {
  Box box;
  for (const Vec3d point : points) box = box.with(point);
  return box;
}

Vec3d origin_for(const Box& box) {
  // At this distance, the offset costs 8 of a float's 24 bits.
  constexpr double most_diagonals_away = 256;
  return largest(abs(box.centre())) < most_diagonals_away * box.diagonal() ? Vec3d{} : box.centre();
}

Points points_from(std::span<const Vec3d> positions, Vec3d origin) {
  Points points = Points::with_size(positions.size());
  parallel_for(positions.size(), [&](size_t i) { points.set(i, (positions[i] - origin).as<float>()); });
  return points;
}

}  // namespace kigata
