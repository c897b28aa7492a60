#pragma once

#include "kernels/core/vec3.h"

namespace kigata {

struct SmoothingOptions {
  int rounds = 30;

  /// A vertex's total move `d` keeps `|dot(row, d)| <= 1` for each of these rows. Zeros leave it free.
  Vec3f tether[3] = {};

  /// For a closed mesh: the volume to end with, reached by a last even move along the normals of at most
  /// `most_swell`. Zero makes no such move.
  double volume = 0;
  float most_swell = 0;
};

}  // namespace kigata
