// The grid's points are grouped into aligned cubes of 8, 4 and 2 a side. A cube that is far from the surface
// gives all its points the value at its centre. A point's value thus depends on the point alone, and not on
// the brick that asks for it, so neighbouring bricks always agree.
#include "datasets/body/mesh_solid.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "kernels/polygonize/sparse_surface.h"

namespace kigata::datasets {
namespace {

using GridPoint = Vec3<int32_t>;

constexpr int32_t brick_points = polygonize::brick_side;
constexpr double most_overstatement = 1.6;

GridPoint corner_of(const polygonize::Brick& brick) {
  return GridPoint{brick[0], brick[1], brick[2]} * brick_points;
}

GridPoint octant(int32_t index) { return {index & 1, index >> 1 & 1, index >> 2}; }

struct SolidSampler {
  const std::function<double(Vec3d)>& distance;
  double step;

  double at_centre(GridPoint low, int32_t side) const {
    return distance((low.as<double>() + Vec3d{0.5, 0.5, 0.5} * (side - 1)) * step);
  }

  /// Whether the surface is more than a step from every point of the cube.
  bool is_far(double value, int32_t side) const {
    return std::abs(value) > most_overstatement * step * (std::numbers::sqrt3 * (side - 1) / 2 + 1);
  }

  /// Sets the values of the brick at `corner` that lie in the cube which starts `offset` from it.
  void fill(polygonize::BrickValues& values, GridPoint corner, GridPoint offset, int32_t side) const {
    if (largest(offset) > brick_points) return;
    const double value = at_centre(corner + offset, side);
    if (side > 1 && !is_far(value, side)) {
      for (int32_t i = 0; i < 8; ++i) fill(values, corner, offset + octant(i) * (side / 2), side / 2);
      return;
    }
    constexpr int32_t row = brick_points + 1;
    const GridPoint end = min(offset + GridPoint{side, side, side}, GridPoint{row, row, row});
    for (int32_t z = offset.z; z < end.z; ++z) {
      for (int32_t y = offset.y; y < end.y; ++y)
        std::fill_n(values.begin() + (z * row + y) * row + offset.x, end.x - offset.x,
                    static_cast<float>(value));
    }
  }
};

}  // namespace

Mesh mesh_solid(const std::function<double(Vec3d)>& distance, const Box& bounds, double step) {
  const SolidSampler sampler{distance, step};
  polygonize::SparseField field{.step = step};
  field.read = [&](const polygonize::Brick& brick, polygonize::BrickValues& values) {
    // A brick's last layer of points belongs to the next cubes.
    for (int32_t i = 0; i < 8; ++i)
      sampler.fill(values, corner_of(brick), octant(i) * brick_points, brick_points);
  };
  const GridPoint low = (bounds.low / (step * brick_points)).as<int32_t>() - GridPoint{1, 1, 1};
  const GridPoint high = (bounds.high / (step * brick_points)).as<int32_t>();
  for (int32_t z = low.z; z <= high.z; ++z) {
    for (int32_t y = low.y; y <= high.y; ++y) {
      for (int32_t x = low.x; x <= high.x; ++x) {
        if (!sampler.is_far(sampler.at_centre(corner_of({x, y, z}), brick_points), brick_points))
          field.bricks.push_back({x, y, z});
      }
    }
  }
  field.bricks = polygonize::with_those_before(field.bricks);
  polygonize::SparseSurface surface = polygonize::extract_sparse_surface(field);
  return {.points = std::move(surface.points), .corners = std::move(surface.corners)};
}

}  // namespace kigata::datasets
