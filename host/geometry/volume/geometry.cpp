#include "host/geometry/volume/geometry.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"

namespace kigata {
namespace {

Vec3d step_to(const Geometry& geometry, int64_t slice) {
  return geometry.plane_origin(slice) - geometry.plane_origin(slice - 1);
}

double signed_cell_volume(const Geometry& geometry, Vec3d slice_step) {
  return dot(cross(geometry.column_step, geometry.row_step), slice_step);
}

/// The least distance between opposite faces of a cell.
double least_cell_height(const Geometry& geometry, Vec3d slice_step) {
  const Vec3d u = geometry.column_step;
  const Vec3d v = geometry.row_step;
  return std::abs(signed_cell_volume(geometry, slice_step)) /
         std::max({length(cross(u, v)), length(cross(u, slice_step)), length(cross(v, slice_step))});
}

}  // namespace

Geometry Geometry::regular(GridSize size, Vec3d origin, Vec3d column_step, Vec3d row_step, Vec3d slice_step) {
  Geometry geometry{size, column_step, row_step, std::vector<Vec3d>(size.z), slice_step, slice_step};
  for (uint32_t slice = 0; slice < size.z; ++slice)
    geometry.slice_origins[slice] = origin + slice_step * slice;
  return geometry;
}

Vec3d Geometry::plane_origin(int64_t slice) const {
  if (slice < 0) return slice_origins.front() - step_below;
  return slice < size.z ? slice_origins[static_cast<size_t>(slice)] : slice_origins.back() + step_above;
}

Vec3d Geometry::mean_slice_step() const {
  return size.z < 2 ? step_above : (slice_origins.back() - slice_origins.front()) / (size.z - 1);
}

bool Geometry::is_regular() const {
  const Vec3d step = mean_slice_step();
  for (uint32_t slice = 0; slice < size.z; ++slice) {
    // Scanners round positions, some to a hundredth of a millimetre.
    const double tolerance = std::max(0.01 * length(step), std::min(0.011, 0.1 * length(step)));
    if (length(slice_origins[slice] - slice_origins[0] - step * slice) > tolerance) return false;
  }
  return true;
}

double Geometry::voxel_volume(uint32_t slice) const {
  return std::abs(
             signed_cell_volume(*this, plane_origin(slice + int64_t{1}) - plane_origin(slice - int64_t{1}))) /
         2;
}

GridSize checked_grid_size(double columns, double rows, double slices) {
  for (const double side : {columns, rows, slices}) {
    if (!(side >= 1 && side <= max_grid_side) || side != std::floor(side)) {
      throw InputError(
          "the size is given as {} x {} x {} voxels, but each side must be a whole number from 1 to {}.",
          columns, rows, slices, max_grid_side);
    }
  }
  return {static_cast<uint32_t>(columns), static_cast<uint32_t>(rows), static_cast<uint32_t>(slices)};
}

void check_geometry(const Geometry& geometry) {
  constexpr double least_mm = 1e-9;
  constexpr double most_mm = 1e12;
  const bool is_mirrored = signed_cell_volume(geometry, geometry.step_below) < 0;
  for (int64_t slice = 0; slice <= geometry.size.z; ++slice) {
    const Vec3d step = step_to(geometry, slice);
    const double reach =
        length(geometry.plane_origin(slice)) + length(geometry.column_step) + length(geometry.row_step);
    if (!(reach < most_mm && least_cell_height(geometry, step) > least_mm) ||
        (signed_cell_volume(geometry, step) < 0) != is_mirrored) {
      throw InputError(
          "the header gives the voxels no real size or place. Export the volume again, or give its voxel "
          "size "
          "with --spacing.");
    }
  }
}

Geometry cropped(const Geometry& geometry, VoxelBox box) {
  Geometry part{box.size,
                geometry.column_step,
                geometry.row_step,
                std::vector<Vec3d>(box.size.z),
                step_to(geometry, box.first.z),
                step_to(geometry, box.first.z + box.size.z)};
  for (uint32_t slice = 0; slice < box.size.z; ++slice) {
    part.slice_origins[slice] = geometry.position(box.first.x, box.first.y, box.first.z + slice);
  }
  return part;
}

Geometry flip_lps_ras(Geometry geometry) {
  for (Vec3d* step :
       {&geometry.column_step, &geometry.row_step, &geometry.step_below, &geometry.step_above}) {
    *step = flip_lps_ras(*step);
  }
  for (Vec3d& origin : geometry.slice_origins) origin = flip_lps_ras(origin);
  return geometry;
}

float vertex_margin(const Geometry& geometry) {
  const Vec3d in_plane =
      abs(geometry.column_step) * (geometry.size.x + 1.0) + abs(geometry.row_step) * (geometry.size.y + 1.0);
  double reach = largest(abs(geometry.plane_origin(-1)) + in_plane);
  double height = INFINITY;
  for (int64_t slice = 0; slice <= geometry.size.z; ++slice) {
    reach = std::max(reach, largest(abs(geometry.plane_origin(slice)) + in_plane));
    height = std::min(height, least_cell_height(geometry, step_to(geometry, slice)));
  }
  // Two vertices are each rounded up to seven times, in three coordinates.
  const double rounding = 24 * std::ldexp(reach, -24);
  if (rounding > height / 4) {
    throw InputError(
        "voxels {:.3g} mm wide that lie {:.3g} mm from the origin cannot be told apart in a mesh file's "
        "32-bit "
        "coordinates. Move the volume's origin nearer to it.",
        height, reach);
  }
  return static_cast<float>(std::max(1e-3, rounding / height));
}

GridPlacement place_slab(const Geometry& geometry, uint32_t first, uint32_t count, float margin) {
  GridPlacement placement{geometry.column_step.as<float>(),
                          geometry.row_step.as<float>(),
                          {},
                          margin,
                          signed_cell_volume(geometry, geometry.step_below) < 0};
  for (int64_t slice = int64_t{first} - 1; slice <= first + count; ++slice) {
    placement.plane_origins.push_back(geometry.plane_origin(slice).as<float>());
  }
  return placement;
}

}  // namespace kigata
