#pragma once

#include <cstdint>

namespace kigata {

/// In sRGB.
struct Colour {
  uint8_t red = 0, green = 0, blue = 0;

  bool operator==(const Colour&) const = default;
};

/// From channels that run from 0 to `full`. Values beyond that are clamped.
Colour colour_from(double red, double green, double blue, double full);

double linear_from_srgb(double channel);
double srgb_from_linear(double channel);

/// Colours that are easy to tell apart, for labels that bring none.
Colour distinct_colour(int64_t index);

}  // namespace kigata
