#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/render/drawing/picture.h"
#include "kernels/core/host_buffer.h"

namespace kigata {

struct ColouredDistances {
  HostBuffer<Colour> colours;
  std::vector<LegendEntry> legend;
};

/// From blue for none to red for a round number of millimetres that few of the distances exceed, or for four
/// times `given_step`.
ColouredDistances colour_distances(std::span<const float> distances,
                                   std::optional<double> given_step = std::nullopt);

}  // namespace kigata
