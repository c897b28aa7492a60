#include "host/formats/options/spacing.h"

#include <cmath>

namespace kigata {

Geometry regular_geometry(GridSize size, Vec3d origin, const std::array<Vec3d, 3>& steps,
                          const VolumeReadOptions& options) {
  if (!options.spacing) return Geometry::regular(size, origin, steps[0], steps[1], steps[2]);
  const bool has_axes = std::abs(dot(cross(steps[0], steps[1]), steps[2])) > 0;
  const auto step = [&](int axis, Vec3d fallback) {
    return (has_axes ? normalized(steps[static_cast<size_t>(axis)]) : fallback) * (*options.spacing)[axis];
  };
  return Geometry::regular(size, origin, step(0, {1, 0, 0}), step(1, {0, 1, 0}), step(2, {0, 0, 1}));
}

}  // namespace kigata
