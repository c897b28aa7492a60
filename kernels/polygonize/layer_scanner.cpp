#include "kernels/polygonize/layer_scanner.h"

#include <algorithm>
#include <utility>

namespace kigata::polygonize {
namespace {

HostBuffer<uint64_t> empty_plane(SignLayout layout) {
  return HostBuffer<uint64_t>(layout.plane_words + 2 * vector_slack, 0)
      .share(vector_slack, layout.plane_words);
}

template <uint32_t Axis, class T>
void find_crossings(const T* voxels, GridSize size, double iso, uint32_t layer,
                    std::span<const PackedSite> sites, float* crossings) {
  for (size_t i = 0; i < sites.size(); ++i) {
    crossings[i] = crossing_at(voxels, size, unpack(sites[i], layer), Axis, iso);
  }
}

}  // namespace

LayerScanner::LayerScanner(const Field& field, const std::byte* voxels)
    : field_(field),
      voxels_(voxels),
      layout_(field.size),
      lower_(empty_plane(layout_)),
      upper_(empty_plane(layout_)),
      found_(field.size) {}

void LayerScanner::start_at(uint32_t layer) {
  layer_ = layer;
  classify_plane(layer, lower_);
}

LayerNotes LayerScanner::scan_next() {
  const bool has_cells = layer_ < LayerRange(field_).end_of_cells;
  if (has_cells) classify_plane(layer_ + 1, upper_);
  const CellCounts counts = find_cells(lower_.data(), (has_cells ? upper_ : lower_).data(), layout_, found_);

  LayerNotes notes;
  if (has_cells) {
    notes.cases = keep(found_.cases.data(), counts.cells);
    notes.corner_count = counts.corners;
  }
  for (uint32_t axis = 0; axis < 3; ++axis) {
    notes.sites[axis] = keep(found_.pair_sites[axis].data(), counts.pairs[axis]);
    notes.crossings[axis] = note_crossings(notes.sites[axis], axis);
  }
  std::swap(lower_, upper_);
  ++layer_;
  return notes;
}

void LayerScanner::classify_plane(uint32_t plane, HostBuffer<uint64_t>& signs) const {
  if (plane == 0 || plane > field_.size.z) {
    std::fill(signs.begin(), signs.end(), 0);
    return;
  }
  const std::byte* const slice = voxels_ + (plane - 1) * field_.size.slice_voxels() * size_of(field_.type);
  classify_slice(slice, field_.type, field_.size, field_.iso, signs.data() + layout_.row_words);
}

const float* LayerScanner::note_crossings(std::span<const PackedSite> sites, uint32_t axis) {
  auto* const crossings = reserve<float>(sites.size());
  visit_voxel_type(field_.type, [&](auto zero) {
    using T = decltype(zero);
    constexpr std::array along = {find_crossings<0, T>, find_crossings<1, T>, find_crossings<2, T>};
    along[axis](reinterpret_cast<const T*>(voxels_), field_.size, field_.iso, layer_, sites, crossings);
  });
  return crossings;
}

template <class T>
T* LayerScanner::reserve(size_t count) {
  // Rounded up, so that the next array is aligned for floats and sites.
  const size_t bytes = (count * sizeof(T) + 3) / 4 * 4;
  if (blocks_.empty() || used_of_last_block_ + bytes > blocks_.back().size()) {
    // A small volume should not pay for clearing a huge page.
    blocks_.emplace_back(std::max(bytes, std::min(huge_page_bytes, field_.size.voxels())));
    used_of_last_block_ = 0;
  }
  return reinterpret_cast<T*>(blocks_.back().data() +
                              std::exchange(used_of_last_block_, used_of_last_block_ + bytes));
}

template <class T>
std::span<const T> LayerScanner::keep(const T* values, size_t count) {
  T* const kept = reserve<T>(count);
  std::copy_n(values, count, kept);
  return {kept, count};
}

}  // namespace kigata::polygonize
