#include "host/methods/walls/patches.h"

#include <bit>
#include <numeric>
#include <utility>
#include <vector>

#include "host/methods/walls/fans.h"
#include "kernels/core/parallel.h"

namespace kigata {

WallPatches cut_along_seams(const Walls& walls) {
  const WallVertices located = locate_vertices(walls);
  const HostBuffer<uint32_t>& uncut = walls.mesh.corners;
  HostBuffer<uint32_t> corners = uncut.clone();
  std::vector<uint32_t> originals(walls.mesh.points.size());
  std::iota(originals.begin(), originals.end(), 0);
  std::vector<FanMember> members;
  for (size_t star = 0; star < located.seams.vertices.size(); ++star) {
    members.clear();
    for (const uint32_t corner : located.seams.corners[star])
      members.push_back({corner, uncut[next_corner(corner)], uncut[previous_corner(corner)],
                         std::bit_cast<uint32_t>(walls.sides[corner / 3]), 0});
    // The first fan keeps the vertex, and the others get copies.
    const auto first_copy = static_cast<uint32_t>(originals.size());
    originals.insert(originals.end(), sort_into_fans(members) - 1, located.seams.vertices[star]);
    for (const FanMember& member : members) {
      if (member.fan > 0) corners[member.corner] = first_copy + member.fan - 1;
    }
  }

  const size_t count = originals.size();
  WallPatches patches{.mesh = {.points = Points::with_size(count),
                               .corners = std::move(corners),
                               .origin = walls.mesh.origin,
                               .space = walls.mesh.space},
                      .originals = HostBuffer<uint32_t>(originals),
                      .sides = HostBuffer<Sides>(count, Sides{}),
                      .is_on_seam = HostBuffer<uint8_t>(count)};
  parallel_for(count, [&](size_t i) {
    patches.mesh.points.set(i, walls.mesh.points[originals[i]]);
    patches.is_on_seam[i] = located.is_on_seam[originals[i]];
  });
  for (size_t corner = 0; corner < uncut.size(); ++corner)
    patches.sides[patches.mesh.corners[corner]] = walls.sides[corner / 3];
  return patches;
}

}  // namespace kigata
