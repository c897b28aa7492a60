#include "host/methods/walls/walls.h"

#include <atomic>
#include <cmath>
#include <span>
#include <vector>

#include "host/methods/walls/loosen.h"
#include "host/methods/walls/parting.h"
#include "host/methods/walls/solid_copies.h"
#include "kernels/core/parallel.h"

namespace kigata {

WallVertices locate_vertices(const Walls& walls) {
  const size_t count = walls.mesh.points.size();
  WallVertices located{HostBuffer<Sides>(count, Sides{}), HostBuffer<uint8_t>(count, 0), {}};
  const auto for_each_corner = [&](const auto& visit) {
    parallel_blocks(walls.sides.size(), [&](size_t, size_t begin, size_t end) {
      const uint32_t* corner = &walls.mesh.corners[3 * begin];
      const auto local_visit = visit;
      for (const Sides sides : std::span(&walls.sides[begin], end - begin)) {
        for (int i = 0; i < 3; ++i) local_visit(*corner++, sides);
      }
    });
  };
  // Each vertex takes the sides of any one of its triangles. It is on a seam if another's differ.
  Sides* const of_vertex = located.sides.data();
  uint8_t* const is_on_seam = located.is_on_seam.data();
  for_each_corner([=](uint32_t vertex, Sides sides) {
    std::atomic_ref(of_vertex[vertex]).store(sides, std::memory_order_relaxed);
  });
  for_each_corner([=](uint32_t vertex, Sides sides) {
    if (of_vertex[vertex] != sides) std::atomic_ref(is_on_seam[vertex]).store(1, std::memory_order_relaxed);
  });
  located.seams = find_stars(walls.mesh.corners, located.is_on_seam);
  for (const uint32_t vertex : located.seams.vertices) of_vertex[vertex] = {};
  return located;
}

float parting_distance(const Points& points) {
  // Eight units in the last place, so that the move keeps its direction when it is rounded.
  constexpr int eight_ulps_exponent = -20;
  const Box box = bounding_box(points);
  return static_cast<float>(std::ldexp(largest(max(abs(box.low), abs(box.high))), eight_ulps_exponent));
}

Mesh separate_solids(const Walls& walls, bool checks_crossings) {
  const WallVertices located = locate_vertices(walls);
  std::vector<SharedCopies> shared = find_shared_copies(walls, located);
  Walls loosened{share(walls.mesh), walls.sides.share(0, walls.sides.size()), walls.solids};
  loosen_unpartable(loosened, shared);
  return copy_solids(loosened, located, shared, checks_crossings);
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
