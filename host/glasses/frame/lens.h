// In a lens's own frame: x to the wearer's left, y back along the optical axis, z up.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/glasses/frame/design.h"

namespace kigata {

/// Of the usual base curve for the prescription, in mm.
double front_radius(const Prescription& prescription, double index);

struct Lens {
  Mesh mesh;               ///< A closed solid, with the exact normals of its two faces.
  double back_vertex = 0;  ///< Its y.
  double thickness = 0;    ///< On the axis.
};

/// A spherical front and a toric back, as thin as the bevel allows. `bevel` is the tip of that, anticlockwise
/// from the front, and it stands out by `bevel_height`. Refuses a power that is too strong for the size.
Lens make_lens(const Prescription& prescription, double index, std::span<const Vec3d> bevel,
               double bevel_height);

}  // namespace kigata
