#include "host/geometry/rays/box_grid.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace kigata {
namespace {

/// The boxes of some of `triangles`, cut to `limits`. Steps of the golden ratio fall in with no period that
/// the triangles' order may have.
std::vector<FloatBox> sample_boxes(const TriangleReader& reader, std::span<const uint32_t> triangles,
                                   const FloatBox& limits) {
  constexpr size_t most_samples = 2048;
  constexpr uint32_t golden_step = 0x9E3779B9;
  std::vector<FloatBox> boxes(std::min(most_samples, triangles.size()));
  for (uint32_t i = 0; i < boxes.size(); ++i) {
    const uint32_t fraction = i * golden_step;
    const size_t at = boxes.size() == triangles.size() ? i : (fraction * triangles.size()) >> 32;
    boxes[i] = reader.box(triangles[at]).within(limits);
  }
  return boxes;
}

}  // namespace

BoxGrid::BoxGrid(const FloatBox& region, Int4 counts) : low_(region.low), counts_(counts) {
  const Float4 cells = __builtin_convertvector(counts, Float4);
  cell_size_ = (region.high - region.low) / cells;
  scale_ = cell_size_ > 0 ? 1 / cell_size_ : Float4{};
  last_ = cells - 1;
}

BoxGrid BoxGrid::fitted(const TriangleReader& reader, std::span<const uint32_t> triangles,
                        const FloatBox& limits, float boxes_per_side, size_t most_cells) {
  const std::vector<FloatBox> boxes = sample_boxes(reader, triangles, limits);
  FloatBox region{all_of_space.high, all_of_space.low};
  Float4 mean_box{};
  for (const FloatBox& box : boxes) {
    region = region.with(box);
    mean_box += (box.high - box.low) / static_cast<float>(boxes.size());
  }
  // These keep a cell's number within 31 bits.
  constexpr float most_per_side = 4096;
  most_cells = std::clamp<size_t>(most_cells, 1, size_t{1} << 27);
  // Twice the cells that a box of the mean size covers.
  const double most_cover = 2 * std::pow(1 + 1 / static_cast<double>(boxes_per_side), 3);
  constexpr float coarsening = 0.8F;
  const Float4 ones = Float4{} + 1;
  Float4 counts = lane_min(lane_max((region.high - region.low) / (mean_box * boxes_per_side), ones),
                           ones * most_per_side);
  for (;; counts = lane_max(counts * coarsening, ones)) {
    const BoxGrid grid(region, __builtin_convertvector(counts, Int4));
    if (grid.size() > most_cells) continue;
    size_t cover = 0;
    for (const FloatBox& box : boxes) cover += grid.cells_of(box).size();
    if (static_cast<double>(cover) <= most_cover * static_cast<double>(boxes.size())) return grid;
  }
}

FloatBox BoxGrid::box_of(uint32_t number) const {
  const uint32_t row = number % layer_step() / row_step();
  const uint32_t layer = number / layer_step();
  const Float4 cell{static_cast<float>(number % row_step()), static_cast<float>(row),
                    static_cast<float>(layer), 0};
  return {low_ + cell * cell_size_, low_ + (cell + 1) * cell_size_};
}

}  // namespace kigata
