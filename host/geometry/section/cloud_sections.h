// Sections of a cloud of points. Planes and results are in the coordinates of the points.
#pragma once

#include <span>
#include <vector>

#include "host/geometry/section/sections.h"

namespace kigata {

/// A section for each plane, where it meets the surface that the points near it describe. A loop is open at
/// any gap in the points wider than about one and a half times `CloudSurface::usual_radius`. Left out are
/// loops too small for that radius, and stretches where the surface is within 15 degrees of the plane.
/// Throws InputError if the points show no surface.
std::vector<Section> cloud_sections(const Points& points, std::span<const Plane> planes);

}  // namespace kigata
