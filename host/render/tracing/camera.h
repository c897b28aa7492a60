#pragma once

#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// Where a patient is seen from, in degrees. Zero and zero is from the front; azimuth turns towards their
/// left.
struct View {
  double azimuth = 30;
  double elevation = 10;
};

/// Orthographic, so that one scale holds for the whole picture.
struct Camera {
  Vec3f right, up, back;  ///< `back` points at the viewer.
  Vec3f centre;           ///< Of the picture, in front of everything.
  float pixel_size;
  int size;

  /// Frames all of a mesh in a square of `size` pixels.
  static Camera framing(const Mesh& mesh, View view, int size);

  /// A square of `side` millimetres round `target`, of a model within a metre of it.
  static Camera looking_at(Vec3f target, float side, View view, int size);

  /// `x` and `y` are in pixels from the top left.
  Ray ray(float x, float y) const {
    const float half = static_cast<float>(size) / 2;
    return {centre + (right * (x - half) + up * (half - y)) * pixel_size, -back};
  }

  /// A direction given as right, up and towards the viewer.
  Vec3f direction(Vec3f seen) const { return normalized(right * seen.x + up * seen.y + back * seen.z); }
};

}  // namespace kigata
