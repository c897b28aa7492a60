// Distances as colours, to show where two surfaces differ.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/render/drawing/picture.h"
#include "kernels/core/host_buffer.h"

namespace kigata {

struct ColouredDistances {
  HostBuffer<Colour> colours;       ///< One for each distance.
  std::vector<LegendEntry> legend;  ///< The five stops of the scale, the greatest first.
};

/// Colours `distances`, in millimetres, from blue for zero to red in four equal steps. Without `given_step`,
/// the step is a round number that leaves at most 2% of them beyond red. There must be at least one distance.
ColouredDistances colour_distances(std::span<const float> distances,
                                   std::optional<double> given_step = std::nullopt);

}  // namespace kigata
