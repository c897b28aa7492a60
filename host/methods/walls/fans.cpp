#include "host/methods/walls/fans.h"

#include <numeric>
#include <utility>

#include "kernels/core/parallel.h"

namespace kigata {

Stars find_stars(std::span<const uint32_t> corners, std::span<const uint8_t> is_marked) {
  Stars stars{parallel_select(is_marked.size(), [=](size_t i) { return is_marked[i] != 0; }), {}};
  const size_t count = stars.vertices.size();
  HostBuffer<uint32_t> star_of(is_marked.size());
  for (uint32_t star = 0; star < count; ++star) star_of[stars.vertices[star]] = star;
  const HostBuffer<uint32_t> marked =
      parallel_select(count == 0 ? 0 : corners.size(), [=](size_t i) { return is_marked[corners[i]] != 0; });

  // A counting sort from the back, which leaves each star's offset at its start.
  auto& [offsets, items] = stars.corners;
  offsets = HostBuffer<uint32_t>(count + 1, 0);
  items = HostBuffer<uint32_t>(marked.size());
  for (const uint32_t corner : marked) ++offsets[star_of[corners[corner]]];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  for (size_t i = marked.size(); i-- > 0;) items[--offsets[star_of[corners[marked[i]]]]] = marked[i];
  return stars;
}

uint32_t sort_into_fans(std::span<FanMember> members) {
  uint32_t fans = 0;
  // A breadth-first search that uses the list as its queue: members before `found` have been reached.
  for (size_t at = 0, found = 0; at < members.size(); ++at) {
    if (at == found) {
      ++fans;
      ++found;
    }
    members[at].fan = fans - 1;
    const FanMember member = members[at];
    for (size_t other = found; other < members.size(); ++other) {
      if (members[other].group == member.group &&
          (members[other].previous == member.next || members[other].next == member.previous))
        std::swap(members[found++], members[other]);
    }
  }
  return fans;
}

}  // namespace kigata
