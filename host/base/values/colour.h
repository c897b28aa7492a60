// Colours of vertices, parts and labels, and the sRGB transfer function.
#pragma once

#include <cstdint>

namespace kigata {

/// An sRGB colour of eight bits a channel.
struct Colour {
  uint8_t red = 0, green = 0, blue = 0;

  bool operator==(const Colour&) const = default;
};

/// Converts channels that run from 0 to `full`. Values beyond that are clamped, and NaN becomes 0.
Colour colour_from(double red, double green, double blue, double full);

/// These two convert a channel from 0 to 1 between sRGB and linear light, with the constants of IEC
/// 61966-2-1.
double linear_from_srgb(double channel);
double srgb_from_linear(double channel);

/// Returns one of a sequence of colours that are easy to tell apart, for labels that bring none.
Colour distinct_colour(int64_t index);

}  // namespace kigata
