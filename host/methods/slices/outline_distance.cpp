// Each pixel takes over the nearest point of the outline from its neighbours, in two sweeps. Grevera, "The
// 'dead reckoning' signed distance transform". Unlike a transform of a mask, it starts from points between
// the pixels.
#include "host/methods/slices/outline_distance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace kigata {
namespace {

/// From a pixel to a point of the outline, in millimetres.
struct OutlineOffset {
  float x = no_outline_depth, y = 0;

  float squared() const { return x * x + y * y; }
  void offer(OutlineOffset other) {
    if (other.squared() < squared()) *this = other;
  }
};

std::vector<OutlineOffset> offsets_beside_outline(std::span<const float> values, const PixelGrid& grid) {
  std::vector<OutlineOffset> offsets(values.size());
  const auto try_pair = [&](size_t first, size_t second, float x, float y) {
    if ((values[first] > 0) == (values[second] > 0)) return;
    const float share = values[first] / (values[first] - values[second]);
    offsets[first].offer({x * share, y * share});
    offsets[second].offer({x * (share - 1), y * (share - 1)});
  };
  for (size_t row = 0, at = 0; row < grid.rows; ++row) {
    for (size_t column = 0; column < grid.columns; ++column, ++at) {
      if (column + 1 < grid.columns) try_pair(at, at + 1, grid.column_spacing, 0);
      if (row + 1 < grid.rows) try_pair(at, at + grid.columns, 0, grid.row_spacing);
    }
  }
  return offsets;
}

/// Passes offsets on from the pixels before to those after. `sign` is -1 if the list has been reversed.
void sweep_offsets(std::vector<OutlineOffset>& offsets, const PixelGrid& grid, float sign) {
  const float x = sign * grid.column_spacing;
  const float y = sign * grid.row_spacing;
  for (size_t row = 0, at = 0; row < grid.rows; ++row) {
    for (size_t column = 0; column < grid.columns; ++column, ++at) {
      OutlineOffset best = offsets[at];
      const auto take = [&](size_t from, float dx, float dy) {
        best.offer({offsets[from].x + dx, offsets[from].y + dy});
      };
      if (row > 0 && column > 0) take(at - grid.columns - 1, -x, -y);
      if (row > 0) take(at - grid.columns, 0, -y);
      if (row > 0 && column + 1 < grid.columns) take(at - grid.columns + 1, x, -y);
      if (column > 0) take(at - 1, -x, 0);
      offsets[at] = best;
    }
  }
}

/// A binomial filter of about 1.4 pixels' deviation, along `count` pixels that are `stride` apart.
void blur_line(float* first, size_t count, size_t stride, std::vector<float>& line) {
  constexpr std::array<float, 9> weights{1, 8, 28, 56, 70, 56, 28, 8, 1};
  constexpr float total = 256;
  constexpr size_t reach = weights.size() / 2;
  line.resize(count + 2 * reach);
  for (size_t i = 0; i < line.size(); ++i)
    line[i] = first[(std::clamp(i, reach, count + reach - 1) - reach) * stride];
  for (size_t i = 0; i < count; ++i) {
    float sum = 0;
    for (size_t k = 0; k < weights.size(); ++k) sum += weights[k] * line[i + k];
    first[i * stride] = sum / total;
  }
}

}  // namespace

void to_outline_depths(std::span<float> values, const PixelGrid& grid) {
  std::vector<OutlineOffset> offsets = offsets_beside_outline(values, grid);
  for (const float sign : {1.0F, -1.0F}) {
    sweep_offsets(offsets, grid, sign);
    std::ranges::reverse(offsets);
  }
  std::vector<float> depths(values.size());
  for (size_t i = 0; i < depths.size(); ++i)
    depths[i] = std::copysign(std::sqrt(offsets[i].squared()), values[i]);
  std::vector<float> line;
  for (size_t row = 0; row < grid.rows; ++row) blur_line(&depths[row * grid.columns], grid.columns, 1, line);
  for (size_t column = 0; column < grid.columns; ++column)
    blur_line(&depths[column], grid.rows, grid.columns, line);

  // Blurring would wipe out what is only a pixel or two wide.
  const float least = 0.1F * std::min(grid.column_spacing, grid.row_spacing);
  for (size_t i = 0; i < depths.size(); ++i)
    values[i] = values[i] > 0 ? std::max(depths[i], least) : std::min(depths[i], -least);
}

}  // namespace kigata
