// The Euclidean distance transform along one line of voxels, shared by the portable and tuned paths.
//
// Squared distance is a sum over the axes, so it is found one axis at a time. If g(q) is the result so far at
// place q of a line, the next is the least over q of g(q) + (step * (p - q))^2: the lower envelope of
// parabolas of one shape, which takes linear time (Felzenszwalb and Huttenlocher, "Distance Transforms of
// Sampled Functions", 2012).
#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/core/portable.h"

namespace kigata::masks {

/// The distance to a mask that has no voxel within reach.
inline constexpr float no_distance = INFINITY;

/// The squared length of `count` steps. No steps have no length, even if a step is infinite.
KIGATA_HD inline float squared_length(float count, float step) {
  const float length = count * step;
  return count == 0 ? 0 : length * length;
}

struct Parabola {
  float place, height;

  KIGATA_HD float at(float where, float squared_step) const {
    return height + squared_step * ((where - place) * (where - place));
  }
};

/// Whether `middle` is nowhere lower than both its neighbours (Maurer, Qi and Raghavan, 2003). It is computed
/// in double because the terms nearly cancel.
KIGATA_HD inline bool is_hidden(Parabola left, Parabola middle, Parabola right, double squared_step) {
  const double a = middle.place - left.place;
  const double b = right.place - middle.place;
  return (a + b) * (middle.height - squared_step * a * b) >= b * left.height + a * right.height;
}

/// Lists the parabolas that are lowest somewhere, and returns their number.
template <class Line, class Envelope>
KIGATA_HD uint32_t build_envelope(Line line, uint32_t count, double squared_step, Envelope envelope) {
  uint32_t size = 0;
  // Copies of the last two in the list, which saves waiting for memory.
  Parabola before{};
  Parabola last{};
  float place = 0;
  for (uint32_t i = 0; i < count; ++i, place += 1) {
    const Parabola next{place, line[i]};
    if (next.height == no_distance) continue;
    // Within a stretch of the mask, only the ends can be nearest to anything else.
    if (next.height == 0 && i > 0 && i + 1 < count && line[i - 1] == 0 && line[i + 1] == 0) continue;
    while (size >= 2 && is_hidden(before, last, next, squared_step)) {
      last = before;
      if (--size >= 2) before = envelope[size - 2];
    }
    envelope[size++] = next;
    before = last;
    last = next;
  }
  return size;
}

/// Transforms `count` values in place. `line` and `envelope` are indexed like arrays, of floats and of room
/// for `count` parabolas.
template <class Line, class Envelope>
KIGATA_HD void transform_line(Line line, uint32_t count, float step, Envelope envelope) {
  const float squared_step = step * step;
  const uint32_t size = build_envelope(line, count, squared_step, envelope);
  uint32_t i = 0;
  float place = 0;
  // Each parabola serves until the next is as low.
  for (uint32_t k = 0; k < size; ++k) {
    const Parabola lowest = envelope[k];
    const Parabola next = k + 1 < size ? envelope[k + 1] : Parabola{0, no_distance};
    for (; i < count; ++i, place += 1) {
      const float value = lowest.at(place, squared_step);
      if (next.at(place, squared_step) <= value) break;
      if (line[i] != 0) line[i] = value;
    }
  }
}

}  // namespace kigata::masks
