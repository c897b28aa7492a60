// Label maps. One pass turns the volume into runs of equal voxels, so that all later work on a label costs
// what its extent does, however many labels there are.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

inline constexpr size_t max_labels = 20'000;

/// Consecutive voxels of one row.
struct Run {
  uint16_t slice, row, column, length;
};

/// Sorted by slice, row and column.
using Runs = std::vector<Run>;

/// The runs of each value but zero; with `only`, of that value alone. Refuses values that are not whole.
std::map<int64_t, Runs> find_label_runs(Volume& volume, std::optional<int64_t> only, Job& job);

/// 1 in the runs and 0 elsewhere, cropped to them with a voxel to spare.
VolumePtr mask_of(Runs runs, const Geometry& geometry);

/// The space that the voxels fill, in cubic millimetres.
double volume_of(const Runs& runs, const Geometry& geometry);

}  // namespace kigata
