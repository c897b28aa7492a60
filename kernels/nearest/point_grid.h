// Points sorted into the cells of a uniform grid, x fastest, so that a row of cells is one run of points.
#pragma once

#include <cstdint>

#include "kernels/core/geometry_buffers.h"

namespace kigata {

struct GridFrame {
  Vec3f low{};
  float cell = 1;
  Vec3<int32_t> size{1, 1, 1};

  /// A few cells for each of `count` points in a box, which leaves a handful in each cell on a surface.
  static GridFrame round(Vec3d low, Vec3d high, size_t count) {
    const Vec3d sides = max(high - low, Vec3d{1, 1, 1} * (0.02 * largest(high - low) + 1e-12));
    const double cell = std::cbrt(sides.x * sides.y * sides.z / static_cast<double>(2 * count + 1));
    return {low.as<float>(), static_cast<float>(cell), (sides / cell + Vec3d{1, 1, 1}).as<int32_t>()};
  }

  /// Points beyond the grid belong to its outer cells.
  KIGATA_HD Vec3<int32_t> cell_of(Vec3f point) const {
    const Vec3f last = (size - Vec3<int32_t>{1, 1, 1}).as<float>();
    return min(max(Vec3f{}, (point - low) * (1 / cell)), last).as<int32_t>();
  }

  KIGATA_HD uint32_t number_of(int32_t x, int32_t y, int32_t z) const {
    return static_cast<uint32_t>((z * size.y + y) * size.x + x);
  }
};

struct GridPoint {
  Vec3f position;
  uint32_t index;
};

struct DevicePointGrid {
  GridFrame frame;
  DeviceBuffer<uint32_t> starts;  ///< Of each cell's points, and their end.
  DeviceBuffer<GridPoint> points;
};

struct Neighbour {
  static constexpr uint32_t none = UINT32_MAX;

  uint32_t index;
  float distance;

  bool operator==(const Neighbour&) const = default;
};

/// The plane that best fits the 20 or more points round one.
struct LocalPlane {
  Vec3f normal;   ///< Of either sign.
  float spacing;  ///< The side of a square with one point's share of the surface.

  bool operator==(const LocalPlane&) const = default;
};

}  // namespace kigata
