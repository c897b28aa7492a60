// Applies --spacing to the grid that a header describes.
#pragma once

#include <array>

#include "host/formats/options/read_options.h"
#include "host/geometry/volume/geometry.h"

namespace kigata {

/// A regular grid with `steps` along its columns, rows and slices, in LPS millimetres. If the user gave a
/// spacing, the steps keep their directions and take its lengths; steps that span no space then become x, y
/// and z.
Geometry regular_geometry(GridSize size, Vec3d origin, const std::array<Vec3d, 3>& steps,
                          const VolumeReadOptions& options);

}  // namespace kigata
