#pragma once

#include <algorithm>
#include <span>

#include "host/limbs/scan/cloud.h"

namespace kigata {

/// An upright cloud, sorted by height. It must not be empty.
class Layers {
 public:
  explicit Layers(Cloud cloud) : points_(std::move(cloud.points)) {
    std::ranges::stable_sort(points_, {}, height_of);
  }

  double top() const { return height_of(points_.back()); }

  std::span<const ScanPoint> between(double low, double high) const {
    return {std::ranges::lower_bound(points_, low, {}, height_of),
            std::ranges::lower_bound(points_, std::max(low, high), {}, height_of)};
  }

  std::span<const ScanPoint> round(double height, double half) const {
    return between(height - half, height + half);
  }

 private:
  static double height_of(const ScanPoint& point) { return point.position.z; }

  std::vector<ScanPoint> points_;
};

}  // namespace kigata
