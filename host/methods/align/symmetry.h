// Finds the plane in which a shape is most nearly its own mirror image.
#pragma once

#include <optional>

#include "host/geometry/mesh/mesh.h"
#include "kernels/backend/backend.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// Planes are in absolute positions, and the greatest component of a found normal is positive.
struct Symmetry {
  Plane plane;
  double cutoff = 0;  ///< What is further than this from the mirror image has no counterpart. In millimetres.
  double overlap = 0;  ///< The share of the area that has one.
  double rms = 0;      ///< The distance between the two within that share.

  bool is_close = false;       ///< False if too little of the shape has a close counterpart.
  std::optional<Plane> rival;  ///< A quite different plane that serves about as well.
};

/// The shape is a mesh or a cloud, in any pose. What is on one side only, such as a defect, does not pull the
/// plane. Throws InputError if it has no surface to speak of.
Symmetry find_symmetry(const Mesh& shape, const Backend& backend);

}  // namespace kigata
