// The bound on how far smoothing moves a vertex, for points in vector registers.
#pragma once

#include <array>

#include "host/geometry/primitives/lanes.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

class Tether {
 public:
  /// That of `options`, `stretch` times as long.
  Tether(const SmoothingOptions& options, float stretch) {
    const auto& [first, second, third] = options.tether;
    for (int axis = 0; axis < 3; ++axis)
      columns_[static_cast<size_t>(axis)] = Float4{first[axis], second[axis], third[axis], 0} / stretch;
  }

  /// `move`, shortened to what the tether allows.
  Float4 hold(Float4 move) const {
    const Float4 strains = columns_[0] * move[0] + columns_[1] * move[1] + columns_[2] * move[2];
    const Float4 sizes = lane_max(lane_max(strains, -strains), Float4{} + 1);
    const Float4 pairs = lane_max(sizes, __builtin_shufflevector(sizes, sizes, 1, 0, 3, 2));
    return move / lane_max(pairs, __builtin_shufflevector(pairs, pairs, 2, 3, 0, 1));
  }

 private:
  std::array<Float4, 3> columns_{};
};

}  // namespace kigata
