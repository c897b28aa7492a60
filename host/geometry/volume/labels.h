// Label maps. One pass turns the volume into runs of equal voxels, so that all later work on a label costs
// what its extent does, however many labels there are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// More than any atlas has, and fewer than the grey values of a 16-bit scan.
inline constexpr size_t max_labels = 20'000;

/// Sorted by slice, row and column. No two share a voxel.
using Runs = std::vector<Run>;

/// The runs of each value but zero; with `only`, of that value alone. Throws InputError for values that are
/// not whole, for more than `max_labels` of them, and for more runs than fit the job's memory.
std::map<int64_t, Runs> find_label_runs(Volume& volume, std::optional<int64_t> only, Job& job);

/// The runs of a volume that holds 0 and at most one positive value; nothing, and soon, for any other. It
/// reads a slice at a time on the calling thread, so that many masks can be read side by side. Throws
/// InputError for values that are not whole.
std::optional<Runs> find_mask_runs(Volume& volume);

/// 1 in the runs and 0 elsewhere, cropped to them with a voxel to spare. There must be at least one run.
VolumePtr mask_of(Runs runs, const Geometry& geometry);

/// The space that the voxels fill, in cubic millimetres.
double volume_of(const Runs& runs, const Geometry& geometry);

/// The box round `runs`, with `margin` voxels to spare as far as a grid of `size` goes. There must be a run.
VoxelBox box_round(const Runs& runs, GridSize size, uint32_t margin);

}  // namespace kigata
