// The ring of a vertex: its neighbours in anticlockwise order, from the one of lowest index. Only a vertex
// whose triangles form one closed fan has a ring; one on a border, or where sheets meet, has none.
#pragma once

#include "kernels/adjacency/vertex_corners.h"
#include "kernels/adjacency/wedge.h"

namespace kigata::adjacency {

/// Stands first in the list of a vertex that has triangles but no ring.
inline constexpr uint32_t no_ring = UINT32_MAX;

struct ListWedge {
  DeviceView<const uint32_t> corners, vertex_corners;
  DeviceView<Wedge> wedges;

  KIGATA_HD void operator()(size_t i) const {
    wedges[i] = {corners[next_corner(vertex_corners[i])], corners[previous_corner(vertex_corners[i])]};
  }
};

struct WalkRing {
  DeviceView<const uint32_t> offsets;
  DeviceView<Wedge> wedges;
  DeviceView<uint32_t> rings;

  KIGATA_HD void operator()(size_t vertex) const {
    const uint32_t first = offsets[vertex];
    const uint32_t valence = offsets[vertex + 1] - first;
    if (valence > 0 && !walk_ring(&wedges[first], valence, &rings[first])) rings[first] = no_ring;
  }
};

/// List v is the ring of vertex v, unless it is empty or starts with `no_ring`. All of `corners` must be
/// below `vertex_count`.
template <class System>
DeviceIndexLists vertex_rings(const Launcher<System>& launcher, const DeviceBuffer<uint32_t>& corners,
                              size_t vertex_count) {
  DeviceIndexLists lists = group_by_key(launcher, corners, vertex_count);
  auto wedges = launcher.template allocate<Wedge>(corners.size());
  launcher.for_each(wedges.size(),
                    ListWedge{launcher.read(corners), launcher.read(lists.items), launcher.write(wedges)});
  launcher.for_each(vertex_count, WalkRing{launcher.read(lists.offsets), launcher.write(wedges),
                                           launcher.write(lists.items)});
  return lists;
}

}  // namespace kigata::adjacency
