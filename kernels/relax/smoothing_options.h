// The settings of the volume-preserving smoother in volume_smoothing.h.
#pragma once

#include "kernels/core/vec3.h"

namespace kigata {

struct SmoothingOptions {
  int rounds = 30;  ///< More rounds remove longer ripples. Zero changes nothing.

  /// Bounds how far a vertex strays: its total move `d` keeps `|dot(row, d)| <= 1` for each of these rows,
  /// which are in 1/mm. Zeros leave it free.
  Vec3f tether[3] = {};

  /// For a closed mesh: the volume to end with, in cubic millimetres. A last uniform offset along the
  /// normals, of at most `most_swell` millimetres, reaches it. Zero makes no such move.
  double volume = 0;
  float most_swell = 0;
};

}  // namespace kigata
