// The camera of the ray tracer, aimed by the angles from which a patient is seen.
#pragma once

#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// Where a patient is seen from, in degrees. Zero and zero is from the front; azimuth goes towards their
/// left, and elevation upwards.
struct View {
  double azimuth = 30;
  double elevation = 10;
};

/// An orthographic camera for a square picture, so that one scale holds for all of it. Its coordinates are
/// those of a mesh's points, without the mesh's origin.
struct Camera {
  Vec3f right, up, back;  ///< Unit vectors. `back` points at the viewer.
  Vec3f centre;           ///< Of the picture's plane, which is in front of everything.
  float pixel_size;       ///< In mm.
  int size;               ///< The picture's width and height, in pixels.

  /// Frames all of a mesh, with a margin, in a square of `size` pixels. The mesh's axes are taken as LPS
  /// unless it says that they are RAS.
  static Camera framing(const Mesh& mesh, View view, int size);

  /// Frames a square of `side` mm round `target`, in LPS axes. What is over a metre nearer than the target is
  /// not seen.
  static Camera looking_at(Vec3f target, float side, View view, int size);

  /// The ray through a point of the picture, given in pixels from its top left corner.
  Ray ray(float x, float y) const {
    const float half = static_cast<float>(size) / 2;
    return {centre + (right * (x - half) + up * (half - y)) * pixel_size, -back};
  }

  /// Converts a direction given as right, up and towards the viewer to a unit vector in the model's axes.
  Vec3f direction(Vec3f seen) const { return normalized(right * seen.x + up * seen.y + back * seen.z); }
};

}  // namespace kigata
