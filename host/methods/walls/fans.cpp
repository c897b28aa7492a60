#include "host/methods/walls/fans.h"

#include <algorithm>
#include <utility>

#include "kernels/core/geometry_buffers.h"

namespace kigata {

Fans find_fans(std::span<const uint32_t> corners, std::span<const uint8_t> is_marked,
               const std::function<bool(uint32_t, uint32_t)>& may_join) {
  struct Entry {
    uint32_t vertex, corner, place;
  };
  std::vector<Entry> entries;
  for (uint32_t corner = 0; corner < corners.size(); ++corner) {
    if (is_marked[corners[corner]] != 0)
      entries.push_back({corners[corner], corner, static_cast<uint32_t>(entries.size())});
  }
  std::ranges::stable_sort(entries, {}, &Entry::vertex);

  const auto are_neighbours = [&](uint32_t a, uint32_t b) {
    return (corners[next_corner(a)] == corners[previous_corner(b)] ||
            corners[next_corner(b)] == corners[previous_corner(a)]) &&
           (!may_join || may_join(a / 3, b / 3));
  };
  Fans fans{std::vector<uint32_t>(entries.size()), {}};
  // A breadth-first search that uses the list as its queue: entries before `found` have their fan.
  for (size_t at = 0, found = 0; at < entries.size(); ++at) {
    if (at == found) {
      fans.vertices.push_back(entries[at].vertex);
      ++found;
    }
    fans.of_corner[entries[at].place] = static_cast<uint32_t>(fans.vertices.size() - 1);
    for (size_t other = found; other < entries.size() && entries[other].vertex == entries[at].vertex;
         ++other) {
      if (are_neighbours(entries[at].corner, entries[other].corner))
        std::swap(entries[found++], entries[other]);
    }
  }
  return fans;
}

}  // namespace kigata
