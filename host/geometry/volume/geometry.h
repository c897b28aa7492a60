// The place of a volume's voxels in the patient.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/polygonize/field.h"

namespace kigata {

/// Where a volume's voxel centres are, in LPS millimetres. Each slice has its own origin, so a tilted or
/// uneven stack needs no resampling.
struct Geometry {
  GridSize size;
  Vec3d column_step{1, 0, 0};        ///< From a voxel to the next in its row.
  Vec3d row_step{0, 1, 0};           ///< From a voxel to the next in its column.
  std::vector<Vec3d> slice_origins;  ///< The centre of each slice's first voxel.
  Vec3d step_below{0, 0, 1};         ///< To the first slice, from where one before it would be.
  Vec3d step_above{0, 0, 1};         ///< From the last slice, to where one after it would be.

  /// Evenly spaced slices. `origin` is the centre of the first voxel.
  static Geometry regular(GridSize size, Vec3d origin, Vec3d column_step, Vec3d row_step, Vec3d slice_step);

  Vec3d position(double column, double row, uint32_t slice) const {
    return slice_origins[slice] + column_step * column + row_step * row;
  }

  /// `slice_origins[slice]`, extended to the slices -1 and `size.z` just outside the volume.
  Vec3d plane_origin(int64_t slice) const;

  /// For a single slice, `step_above`.
  Vec3d mean_slice_step() const;

  /// Whether every slice is within a hundredth of a step of its place in a regular grid.
  bool is_regular() const;

  /// The space nearer to a voxel of `slice` than to any other, in cubic millimetres.
  double voxel_volume(uint32_t slice) const;
};

/// Voxels `first` up to, but not including, `first + size`.
struct VoxelBox {
  GridSize first, size;
};

/// A size as a header gives it. Throws InputError unless each side is a whole number from 1 to
/// `max_grid_side`.
GridSize checked_grid_size(double columns, double rows, double slices);

/// Throws InputError for steps that are not finite, that span no space, or that turn back.
void check_geometry(const Geometry& geometry);

/// The geometry of the voxels in `box`, which must lie within the volume. They keep their places.
Geometry cropped(const Geometry& geometry, VoxelBox box);

/// Turns LPS into RAS, or back.
constexpr Vec3d flip_lps_ras(Vec3d point) { return {0 - point.x, 0 - point.y, point.z}; }
Geometry flip_lps_ras(Geometry geometry);

/// The fraction of an edge that vertices must keep from its ends to stay distinct in float32. Refuses a
/// volume so far from the origin that no fraction would do.
float vertex_margin(const Geometry& geometry);

/// Where the polygonizer is to put the vertices of `count` slices from `first`. `margin` is `vertex_margin`.
GridPlacement place_slab(const Geometry& geometry, uint32_t first, uint32_t count, float margin);

}  // namespace kigata
