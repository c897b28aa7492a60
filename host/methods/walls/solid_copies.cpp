#include "host/methods/walls/solid_copies.h"

#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "host/geometry/mesh/weld.h"
#include "host/geometry/rays/crossings.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Numbers the copies of triangles or vertices solid by solid, keeping their order within each solid.
struct CopyNumbers {
  HostBuffer<std::array<uint32_t, 2>>
      of;                        ///< The numbers of the inner and the outer copy, where there is one.
  std::vector<uint32_t> starts;  ///< Of each solid from 1, and then the number of copies.

  CopyNumbers() = default;
  CopyNumbers(std::span<const Sides> sides, size_t solid_count)
      : of(sides.size()), starts(solid_count + 1, 0) {
    for (const auto [inside, outside] : sides) {
      ++starts[inside];
      if (outside != 0) ++starts[outside];
    }
    starts[0] = 0;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<uint32_t> next{0};
    next.insert(next.end(), starts.begin(), starts.end());
    for (size_t i = 0; i < sides.size(); ++i) {
      of[i][0] = next[sides[i].inside]++;
      if (sides[i].outside != 0) of[i][1] = next[sides[i].outside]++;
    }
  }
};

/// The solid of each copy of a vertex: first for all the walls' vertices, with none for those that are
/// shared, and then for the copies of those.
std::vector<Sides> solids_of_vertices(const WallVertices& located, std::span<const SharedCopies> shared) {
  std::vector<Sides> solids;
  solids.reserve(located.sides.size() +
                 (shared.empty() ? 0 : shared.back().first + shared.back().copies.size()));
  for (const Sides sides : located.sides) solids.push_back(sides.outside == 0 ? sides : Sides{});
  for (const SharedCopies& batch : shared) {
    for (const SharedCopies::Copy& copy : batch.copies) solids.push_back({copy.solid, 0});
  }
  return solids;
}

Mesh copy_once(const Walls& walls, const WallVertices& located, std::span<SharedCopies> shared) {
  const Points& points = walls.mesh.points;
  CopyNumbers triangles;
  CopyNumbers vertices;
  parallel_pair([&] { triangles = {walls.sides, walls.solids.size()}; },
                [&] { vertices = {solids_of_vertices(located, shared), walls.solids.size()}; });
  Mesh mesh{.points = Points::with_size(vertices.starts.back()),
            .corners = HostBuffer<uint32_t>(size_t{3} * triangles.starts.back()),
            .origin = walls.mesh.origin,
            .space = walls.mesh.space};
  for (size_t i = 0; i < walls.solids.size(); ++i) {
    if (triangles.starts[i] < triangles.starts[i + 1])
      mesh.parts.emplace_back(walls.solids[i]).first_triangle = triangles.starts[i];
  }

  parallel_for(points.size(), [&](size_t i) {
    if (located.sides[i].inside != 0 && located.sides[i].outside == 0)
      mesh.points.set(vertices.of[i][0], points[i]);
  });
  parallel_for(walls.sides.size(), [&](size_t i) {
    if (walls.sides[i].outside != 0) return;
    for (size_t corner = 0; corner < 3; ++corner)
      mesh.corners[size_t{3} * triangles.of[i][0] + corner] =
          vertices.of[walls.mesh.corners[3 * i + corner]][0];
  });
  // This sets every corner at a shared vertex, also those that the last loop got wrong.
  const float distance = shared.empty() ? 0 : parting_distance(points);
  parallel_tasks(shared.size(), [&](size_t task) {
    SharedCopies& batch = shared[task];
    for (size_t i = 0; i < batch.copies.size(); ++i) {
      SharedCopies::Copy& copy = batch.copies[i];
      const uint32_t vertex = vertices.of[points.size() + batch.first + i][0];
      copy.number = vertex;
      // A tight copy stays, and the others leave it.
      mesh.points.set(vertex, points[copy.vertex] + copy.way_in.value_or(Vec3f{}) * distance);
      for (const FanMember& member : batch.fan(copy)) {
        const bool is_outer = walls.sides[member.corner / 3].outside == copy.solid;
        const uint32_t place = is_outer ? (3 - member.corner % 3) % 3 : member.corner % 3;
        mesh.corners[size_t{3} * triangles.of[member.corner / 3][is_outer ? 1 : 0] + place] = vertex;
      }
    }
  });
  separate_coincident_vertices(mesh);
  return mesh;
}

}  // namespace

Mesh copy_solids(const Walls& walls, const WallVertices& located, std::span<SharedCopies> shared,
                 bool checks_crossings) {
  while (true) {
    Mesh mesh = copy_once(walls, located, shared);
    if (!checks_crossings || shared.empty()) return mesh;
    std::vector<uint8_t> is_blamed(mesh.points.size(), 0);
    for (const TrianglePair& pair : find_crossings(mesh)) {
      for (const size_t triangle : pair) {
        for (const uint32_t vertex : std::span(&mesh.corners[3 * triangle], 3)) is_blamed[vertex] = 1;
      }
    }
    if (!hold_copies(shared, is_blamed)) return mesh;
  }
}

}  // namespace kigata
