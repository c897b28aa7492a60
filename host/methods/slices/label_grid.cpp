#include "host/methods/slices/label_grid.h"

#include <algorithm>
#include <utility>

namespace kigata {

LabelGrid label_grid_of(std::vector<const Runs*> labels, const Geometry& geometry) {
  Vec3<uint32_t> low{UINT32_MAX, UINT32_MAX, UINT32_MAX};
  Vec3<uint32_t> high{};
  for (const Runs* runs : labels) {
    for (const Run& run : *runs) {
      low = min(low, {run.column, run.row, run.slice});
      high = max(high, {uint32_t{run.column} + run.length, run.row + 1U, run.slice + 1U});
    }
  }
  constexpr Vec3<uint32_t> spare{1, 1, 1};
  low = max(low, spare) - spare;
  const Vec3<uint32_t> size = min(high + spare, {geometry.size.x, geometry.size.y, geometry.size.z}) - low;

  const size_t count = labels.size();
  auto paint = [labels = std::move(labels), low, size](uint32_t slice, std::span<uint16_t> voxels) {
    std::ranges::fill(voxels, 0);
    for (size_t i = 0; i < labels.size(); ++i) {
      for (const Run& run : std::ranges::equal_range(*labels[i], low.z + slice, {}, &Run::slice)) {
        std::fill_n(&voxels[size_t{run.row - low.y} * size.x + (run.column - low.x)], run.length,
                    static_cast<uint16_t>(i + 1));
      }
    }
  };
  return {cropped(geometry, {{low.x, low.y, low.z}, {size.x, size.y, size.z}}), count, std::move(paint)};
}

}  // namespace kigata
