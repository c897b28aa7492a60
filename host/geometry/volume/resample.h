// Puts a volume on a regular grid of cubes, for programs and formats that cannot take a tilted or uneven one.
#pragma once

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Cubes of side `step`, in millimetres, along the patient's axes, over the box that holds all of
/// `geometry`'s voxels.
Geometry upright_grid(const Geometry& geometry, double step);

/// The side at which `upright_grid` has at most `voxels`, but no less than the finest of `geometry`'s steps.
double step_for(const Geometry& geometry, double voxels);

/// Real values at the voxels of an `upright_grid`: trilinear, or the nearest in a label map. Padding, and
/// what lies outside the scan, get the least value that is in it. The result is float, but int16 for
/// 16-bit voxels whose values fit that and span 500 or more. Throws InputError for a single slice, and
/// for a result that does not fit in memory.
VolumePtr resample(const VolumePtr& original, const Geometry& grid, Job& job);

}  // namespace kigata
