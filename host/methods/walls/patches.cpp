#include "host/methods/walls/patches.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "host/methods/walls/fans.h"
#include "kernels/core/parallel.h"

namespace kigata {

WallPatches cut_along_seams(const Walls& walls) {
  const HostBuffer<uint8_t> is_on_seam = find_seam_vertices(walls);
  const Fans fans = find_fans(walls.mesh.corners, is_on_seam,
                              [&](uint32_t a, uint32_t b) { return walls.sides[a] == walls.sides[b]; });
  std::vector<uint32_t> originals(is_on_seam.size());
  std::iota(originals.begin(), originals.end(), 0);
  std::vector<uint32_t> fan_vertices = fans.vertices;
  for (size_t fan = 1; fan < fan_vertices.size(); ++fan) {
    if (fans.vertices[fan] != fans.vertices[fan - 1]) continue;
    fan_vertices[fan] = static_cast<uint32_t>(originals.size());
    originals.push_back(fans.vertices[fan]);
  }

  const size_t count = originals.size();
  WallPatches patches{.mesh = {.points = Points::with_size(count),
                               .corners = walls.mesh.corners.clone(),
                               .origin = walls.mesh.origin,
                               .space = walls.mesh.space},
                      .originals = HostBuffer<uint32_t>(originals),
                      .sides = HostBuffer<Sides>(count, Sides{}),
                      .is_on_seam = HostBuffer<uint8_t>(count)};
  parallel_for(count, [&](size_t i) {
    patches.mesh.points.set(i, walls.mesh.points[originals[i]]);
    patches.is_on_seam[i] = is_on_seam[originals[i]];
  });
  for (size_t corner = 0, seam_corner = 0; corner < patches.mesh.corners.size(); ++corner) {
    uint32_t& vertex = patches.mesh.corners[corner];
    if (is_on_seam[vertex] != 0) vertex = fan_vertices[fans.of_corner[seam_corner++]];
    patches.sides[vertex] = walls.sides[corner / 3];
  }
  return patches;
}

}  // namespace kigata
