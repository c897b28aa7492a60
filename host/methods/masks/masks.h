// Sets of voxels, a bit each: thresholds, set operations, morphology and distances. The heavy work is done
// by the kernels of kernels/masks, on the job's device. Lengths are in millimetres.
#pragma once

#include <array>
#include <cstdint>

#include "host/base/device/job.h"
#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/labels.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/volume.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// The distances between columns, rows and slices, for the functions below, which take a grid to be
/// rectangular. Of slices it is the mean, measured across them.
Vec3d voxel_spacing(const Geometry& geometry);

/// The voxels whose real value is in `range`, ends included; either may be infinite. Padding and NaN are
/// left out. A volume that is not in memory is read a slab at a time.
BitMask threshold_mask(Volume& volume, Interval range, Job& job);

/// The same for one slab of a volume with this header. The mask has the slab's size.
BitMask threshold_mask(const Slab& slab, const VolumeHeader& header, Interval range, Job& job);

/// These work in place, on masks of one size.
BitMask& operator|=(BitMask& mask, const BitMask& other);
BitMask& operator&=(BitMask& mask, const BitMask& other);
BitMask& operator-=(BitMask& mask, const BitMask& other);
BitMask complement(BitMask mask);

uint64_t count_voxels(const BitMask& mask);

/// Morphology with the ball of voxels whose centres are within `radius`. The grid's faces erode nothing. An
/// infinite spacing along an axis flattens the ball, so {x, y, infinity} works on each slice alone.
BitMask dilated(const BitMask& mask, double radius, Vec3d spacing, Job& job);
BitMask eroded(const BitMask& mask, double radius, Vec3d spacing, Job& job);
BitMask opened(const BitMask& mask, double radius, Vec3d spacing, Job& job);
BitMask closed(const BitMask& mask, double radius, Vec3d spacing, Job& job);

/// For each voxel, with x fastest, the square of the exact distance to the nearest voxel of `mask`: 0 within
/// it, and infinite if it is empty. For the depth within a mask, pass its complement.
HostBuffer<float> squared_distances(const BitMask& mask, Vec3d spacing, Job& job);

Runs runs_of(const BitMask& mask);

/// `runs` must lie within `size`.
BitMask bit_mask_of(const Runs& runs, GridSize size);

/// The same on the grid of `box`, within which `runs` must lie.
BitMask bit_mask_of(const Runs& runs, VoxelBox box);

/// For each axis of a new grid, the axis of the old one that it was: 0 for x, 1 for y and 2 for z.
using AxisOrder = std::array<int, 3>;

/// The order that undoes `order`.
AxisOrder inverse_of(AxisOrder order);

BitMask transposed(const BitMask& mask, AxisOrder order);

/// The part of `mask` in `box`, which must lie within it.
BitMask cropped(const BitMask& mask, VoxelBox box);

}  // namespace kigata
