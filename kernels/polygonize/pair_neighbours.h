// For each vertex, the up to 32 other boundary pairs of the four cells round its edge: the neighbourhood of
// the paper's relaxation (section 4).
#pragma once

#include "kernels/polygonize/pair_index.h"

namespace kigata::polygonize {

/// Calls `visit(cell, edge)` once for each neighbour of the pair that starts at `site`.
template <class Visit>
KIGATA_HD void for_each_neighbour(const SignsView& signs, Site site, uint32_t axis, Visit&& visit) {
  for (uint32_t own_edge = 4 * axis; own_edge < 4 * axis + 4; ++own_edge) {
    const uint32_t back = edge_start(own_edge);
    const Site cell{site.x - (back & 1U), site.y - (back >> 1 & 1U), site.z - (back >> 2)};
    const uint32_t cell_case = signs.cells(signs.word_of(cell)).cell_case(cell.x % 64);
    for (uint32_t edge = 0; edge < cell_edges; ++edge) {
      // An edge on a face between two of the four cells is left to the higher cell.
      const bool is_in_higher_cell = (edge_start(edge) & back) != 0;
      if (edge != own_edge && !is_in_higher_cell && is_boundary_pair(cell_case, edge)) visit(cell, edge);
    }
  }
}

struct CountNeighbours {
  PairIndexView index;
  DeviceView<uint32_t> counts;

  KIGATA_HD void operator()(size_t word) const {
    if (word == 0) counts[counts.size() - 1] = 0;
    for_each_pair(index, word, [&](uint32_t vertex, Site site, uint32_t axis) {
      uint32_t count = 0;
      for_each_neighbour(index.signs, site, axis, [&](Site, uint32_t) { ++count; });
      counts[vertex] = count;
    });
  }
};

struct ListNeighbours {
  PairIndexView index;
  DeviceView<const uint32_t> offsets;
  DeviceView<uint32_t> neighbours;

  KIGATA_HD void operator()(size_t word) const {
    for_each_pair(index, word, [&](uint32_t vertex, Site site, uint32_t axis) {
      uint32_t at = offsets[vertex];
      for_each_neighbour(index.signs, site, axis,
                         [&](Site cell, uint32_t edge) { neighbours[at++] = index.vertex(cell, edge); });
    });
  }
};

/// Lists each vertex's neighbours. `field` must be closed below and above. Throws TooLarge if the lists
/// cannot be indexed in 32 bits.
template <class System>
DeviceIndexLists pair_neighbours(const Launcher<System>& launcher, const Field& field) {
  const PairIndex index(launcher, field);
  DeviceIndexLists lists;
  lists.offsets = launcher.template allocate<uint32_t>(index.vertex_count() + 1);
  launcher.for_each(index.word_count(), CountNeighbours{index.view(), launcher.write(lists.offsets)});
  const uint64_t total = launcher.sum(lists.offsets);
  if (total > UINT32_MAX) throw TooLarge("the surface has too many vertices to relax");
  launcher.exclusive_scan(lists.offsets);

  lists.items = launcher.template allocate<uint32_t>(total);
  launcher.for_each(index.word_count(),
                    ListNeighbours{index.view(), launcher.read(lists.offsets), launcher.write(lists.items)});
  return lists;
}

}  // namespace kigata::polygonize
