#include "host/base/values/colour.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kigata {

Colour colour_from(double red, double green, double blue, double full) {
  const auto byte = [&](double channel) {
    return static_cast<uint8_t>(channel > 0 ? std::lround(255 * std::min(channel / full, 1.0)) : 0);
  };
  return {byte(red), byte(green), byte(blue)};
}

double linear_from_srgb(double channel) {
  return channel <= 0.04045 ? channel / 12.92 : std::pow((channel + 0.055) / 1.055, 2.4);
}

double srgb_from_linear(double channel) {
  return channel <= 0.0031308 ? channel * 12.92 : 1.055 * std::pow(channel, 1 / 2.4) - 0.055;
}

Colour distinct_colour(int64_t index) {
  // Steps of the golden angle never bring two hues together.
  const double hue = static_cast<double>(index - 1) * (2 - std::numbers::phi);
  // Each channel stays between 0.37 and 0.91: light enough to show shading, and short of white.
  constexpr double mean = 0.64;
  constexpr double amplitude = 0.27;
  const auto channel = [&](double phase) {
    return mean + amplitude * std::cos(2 * std::numbers::pi * (hue - phase));
  };
  return colour_from(channel(0), channel(1.0 / 3), channel(2.0 / 3), 1);
}

}  // namespace kigata
