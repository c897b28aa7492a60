#include "host/render/drawing/colour_scale.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/core/parallel.h"
#include "kernels/core/vec3.h"

namespace kigata {
namespace {

/// Blue, yellow and red stay distinct for people who cannot tell red from green.
constexpr std::array<Vec3d, 5> scale_stops{
    {{60, 110, 200}, {150, 205, 235}, {250, 245, 190}, {250, 160, 80}, {205, 35, 35}}};

/// `stop` runs from 0 to 4, and may lie between two.
Colour colour_at(double stop) {
  const size_t lower = std::min(static_cast<size_t>(stop), scale_stops.size() - 2);
  const Vec3d mixed = scale_stops[lower] +
                      (scale_stops[lower + 1] - scale_stops[lower]) * (stop - static_cast<double>(lower));
  return colour_from(mixed.x, mixed.y, mixed.z, 255);
}

/// Up to the next of 1, 2 or 5 times a power of ten.
double round_up(double value) {
  const double power = std::pow(10, std::ceil(std::log10(value)));
  return power * (value <= power / 5 ? 0.2 : (value <= power / 2 ? 0.5 : 1));
}

}  // namespace

ColouredDistances colour_distances(std::span<const float> distances, std::optional<double> given_step) {
  constexpr auto last_stop = static_cast<double>(scale_stops.size() - 1);
  std::vector<float> sorted(distances.begin(), distances.end());
  const auto high = sorted.begin() + std::ssize(sorted) * 98 / 100;
  std::ranges::nth_element(sorted, high);
  // Where nearly all distances are rounding noise, the greatest sets the scale, or else a tenth of a micron.
  const double step =
      given_step.value_or(round_up(std::max({*high / last_stop, std::ranges::max(distances) / 100.0, 1e-4})));

  ColouredDistances result{HostBuffer<Colour>(distances.size()), {}};
  parallel_for(distances.size(),
               [&](size_t i) { result.colours[i] = colour_at(std::min(distances[i] / step, last_stop)); });
  for (size_t i = 0; i < scale_stops.size(); ++i) {
    const double stop = last_stop - static_cast<double>(i);
    result.legend.push_back(
        {colour_at(stop), fmt::format("{:g} mm{}", stop * step, i == 0 ? " or more" : "")});
  }
  return result;
}

}  // namespace kigata
