// Finds the points of a coarse cloud near a place, for the many small questions that tracing a limb asks.
#pragma once

#include <numeric>

#include "host/limbs/scan/cloud.h"

namespace kigata::limbs {

/// A cloud in millimetres, sorted into a uniform grid.
class CloudIndex {
 public:
  explicit CloudIndex(Cloud cloud) : cloud_(std::move(cloud)) {
    Box box = Box{}.with(cloud_.points.empty() ? Vec3d{} : cloud_.points[0].at());
    for (const ScanPoint& point : cloud_.points) box = box.with(point.at());
    constexpr double usual_cell = 36, most_cells_a_side = 100;
    const double cell = std::max(usual_cell, largest(box.high - box.low) / most_cells_a_side);
    grid_ = {box.low.as<float>(), static_cast<float>(cell),
             ((box.high - box.low) / cell + Vec3d{1, 1, 1}).as<int32_t>()};
    starts_.resize(grid_.number_of(0, 0, grid_.size.z) + size_t{2});
    for (const ScanPoint& point : cloud_.points) ++starts_[cell_of(point) + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const ScanPoint& point : std::vector(cloud_.points))
      cloud_.points[starts_[cell_of(point) + 1]++] = point;
  }

  const Cloud& cloud() const { return cloud_; }

  /// Visits at least the points within `half` of `centre` along each axis.
  void for_each_in_box(Vec3d centre, Vec3d half, const auto& visit) const {
    const Vec3<int32_t> low = grid_.cell_of((centre - half).as<float>());
    const Vec3<int32_t> high = grid_.cell_of((centre + half).as<float>());
    for (int32_t z = low.z; z <= high.z; ++z) {
      for (int32_t y = low.y; y <= high.y; ++y) {
        const uint32_t end = starts_[grid_.number_of(high.x, y, z) + size_t{1}];
        for (uint32_t i = starts_[grid_.number_of(low.x, y, z)]; i < end; ++i) visit(cloud_.points[i]);
      }
    }
  }

  /// Calls `visit(point, local)` for each point within `radius` of the frame's z axis and `heights` along it.
  void for_each_in_cylinder(const Frame& frame, double radius, Interval heights, const auto& visit) const {
    const auto reach = [&](double share) {
      return radius * std::sqrt(std::max(0.0, 1 - share * share)) +
             std::abs(share) * (heights.high - heights.low) / 2;
    };
    for_each_in_box(frame.placed({}, (heights.low + heights.high) / 2),
                    {reach(frame.z.x), reach(frame.z.y), reach(frame.z.z)}, [&](const ScanPoint& point) {
                      if (!heights.contains(dot(point.at() - frame.origin, frame.z))) return;
                      const Vec3d local = frame.local(point.at());
                      if (local.x * local.x + local.y * local.y <= radius * radius) visit(point, local);
                    });
  }

 private:
  size_t cell_of(const ScanPoint& point) const {
    const Vec3<int32_t> cell = grid_.cell_of(point.position);
    return grid_.number_of(cell.x, cell.y, cell.z);
  }

  Cloud cloud_;
  GridFrame grid_;
  std::vector<uint32_t> starts_;
};

}  // namespace kigata::limbs
