// Run-based labelling (He, Chao and Suzuki, 2008) of a slice and its complement at once. Because rows are
// laid end to end, comparing every row with its neighbour is one merge of two sorted lists, and an empty row
// costs nothing.
#include "kernels/masks/slice_regions.h"

#include "kernels/masks/disjoint_sets.h"
#include "kernels/polygonize/vector_loops.h"

namespace kigata::masks {
namespace {

std::vector<uint32_t> find_run_ends(const std::byte* slice, VoxelType type, GridSize size, double iso) {
  const uint32_t row_words = polygonize::SignLayout(size).row_words;
  HostBuffer<uint64_t> signs(size_t{row_words} * size.y);
  polygonize::classify_slice(slice, type, size, iso, signs.data());
  std::vector<uint32_t> ends;
  const uint64_t* word = signs.data();
  for (uint32_t y = 0; y < size.y; ++y) {
    uint64_t carry = 0;
    for (uint32_t i = 0; i < row_words; ++i, carry = *word++ >> 63) {
      for (uint64_t changes = *word ^ (*word << 1 | carry); changes != 0; changes &= changes - 1)
        ends.push_back(y * row_pitch(size) + 64 * i + lowest_bit(changes));
    }
  }
  ends.push_back(SliceRuns::endless);
  ends.shrink_to_fit();
  return ends;
}

}  // namespace

SliceRegions find_slice_regions(const std::byte* slice, VoxelType type, GridSize size, double iso) {
  SliceRegions found{{find_run_ends(slice, type, size, iso)}};
  const std::vector<uint32_t>& ends = found.runs.ends;
  const auto last = static_cast<uint32_t>(ends.size() - 1);
  DisjointSets sets;
  sets.add(ends.size());
  sets.join(0, last);
  std::vector<uint32_t> shared_faces(ends.size());
  for_each_stretch(found.runs, found.runs, row_pitch(size),
                   [&](uint32_t run, uint32_t before, uint32_t length) {
                     if ((run ^ before) % 2 != 0) return;
                     sets.join(run, before);
                     shared_faces[run] += length;
                   });
  found.runs.labels = std::move(sets).into_labels();

  found.regions.resize(1);
  for (uint32_t run = 1; run < last; ++run) {
    const uint32_t label = found.runs.labels[run];
    if (label == found.regions.size()) found.regions.push_back({.first_run = run});
    const uint32_t length = ends[run] - ends[run - 1];
    found.regions[label].voxels += length;
    found.regions[label].faces += 6 * int64_t{length} - 2 * (int64_t{length} - 1 + shared_faces[run]);
  }
  return found;
}

RegionLinks link_slices(const SliceRuns& lower, SliceRegions& upper, GridSize size) {
  RegionLinks links;
  std::vector<uint32_t> last_linked(upper.regions.size(), UINT32_MAX);
  const auto link = [&](uint32_t lower_run, uint32_t upper_run) {
    const uint32_t below = lower.labels[lower_run];
    const uint32_t above = upper.runs.labels[upper_run];
    if (std::exchange(last_linked[above], below) != below) links.emplace_back(below, above);
  };
  for_each_stretch(lower, upper.runs, 0, [&](uint32_t below, uint32_t above, uint32_t length) {
    if ((below ^ above) % 2 != 0) return;
    link(below, above);
    upper.regions[upper.runs.labels[above]].faces -= 2 * int64_t{length};
  });
  // The outside also connects across the edges along x, to the rows before and after in the other slice.
  // There a stretch of no length is a contact at a corner only.
  for_each_stretch(lower, upper.runs, row_pitch(size), [&](uint32_t below, uint32_t above, uint32_t length) {
    if ((below | above) % 2 == 0 && length > 0) link(below, above);
  });
  for_each_stretch(upper.runs, lower, row_pitch(size), [&](uint32_t above, uint32_t below, uint32_t length) {
    if ((below | above) % 2 == 0 && length > 0) link(below, above);
  });
  return links;
}

}  // namespace kigata::masks
