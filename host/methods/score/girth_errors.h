// A fit's girths against the true ones. A girth is the perimeter of a section's convex hull, as a tape lies.
#pragma once

#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// Signed errors in millimetres, positive where the fit is too large.
struct GirthErrors {
  std::vector<double> errors;
  size_t missing = 0;  ///< The true girths for which the fit has none.
};

/// Both meshes are cut at 20 levels, square to the truth's longest axis, and each true loop is compared with
/// the fit's loop there. Loops that change abruptly, as where two legs join, are left out. The meshes must
/// have the same origin.
GirthErrors girth_errors(const Mesh& fit, const Mesh& truth, const Backend& backend);

/// One leg of a standing person, at rising heights above the floor. Lengths are in millimetres.
struct LegProfile {
  std::vector<double> heights, girths, areas;

  /// Linear between levels, and NaN beyond them or beside a level that is NaN.
  double girth_at(double height) const;
  /// In millilitres. NaN unless the profile covers the whole stretch.
  double volume_between(Interval stretch) const;
};

/// The profile of the leg on the `side` of x = 0, which is 1 or -1, of a mesh in the body's frame. Its girth
/// and area are NaN at a height where there is no leg.
LegProfile leg_profile(const Mesh& standing, int side, std::vector<double> heights, const Backend& backend);

}  // namespace kigata
