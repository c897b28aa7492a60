#include "host/limbs/scan/feet.h"

#include <cmath>

#include "host/limbs/scan/blend.h"

namespace kigata {
namespace {

constexpr size_t least_foot_points = 30;

double distance_to_sole(Ground point, Ground ankle, Ground axis, double reach) {
  return length(point - ankle - axis * std::clamp(dot(point - ankle, axis), -20.0, reach));
}

/// The way from the ankle to the points that lie well beyond it.
Ground axis_through(std::span<const Ground> points, Ground ankle) {
  Ground sum;
  for (const Ground point : points) sum += (point - ankle) * smooth_step(length(point - ankle), 60, 110);
  return sum / (length(sum) + 1e-9);
}

/// The least and most of the values, but for the last few.
std::array<double, 2> span_of(const std::vector<double>& values, double spared) {
  return {quantile(values, spared), quantile(values, 1 - spared)};
}

Foot outline_of(std::span<const Ground> points, Ground ankle, Ground axis) {
  Foot foot{ankle, axis};
  if (points.size() < least_foot_points) return foot;
  std::vector<double> along;
  for (const Ground point : points) along.push_back(foot.local(point).real());
  const auto [heel, toe] = span_of(along, 0.004);
  foot = {foot.placed(heel), axis, toe - heel};
  for (size_t i = 0; i < Foot::stations.size(); ++i) {
    std::vector<double> across;
    for (const Ground point : points) {
      if (std::abs(foot.local(point).real() / foot.length - Foot::stations[i]) < 0.04)
        across.push_back(foot.local(point).imag());
    }
    foot.edges[i] =
        across.size() < 8 ? std::array{-0.15 * foot.length, 0.15 * foot.length} : span_of(across, 0.02);
  }
  return foot;
}

}  // namespace

std::array<Foot, 2> find_feet(const Layers& layers, const std::array<Track, 2>& legs) {
  const std::array ankles{legs[0].at(ankle_top).centre, legs[1].at(ankle_top).centre};
  std::array<Ground, 2> axes{};
  std::array<std::vector<Ground>, 2> own;
  // At first a foot is whatever is near its ankle; then, whatever is near the line of its sole.
  for (const double width : {220, 110, 75, 75}) {
    own = {};
    for (const ScanPoint& scanned : layers.between(-10, 55)) {
      const Ground point = ground_of(scanned.position);
      const std::array gaps{distance_to_sole(point, ankles[0], axes[0], 220),
                            distance_to_sole(point, ankles[1], axes[1], 220)};
      const size_t nearer = gaps[0] < gaps[1] ? 0 : 1;
      if (gaps[nearer] < width) own[nearer].push_back(point);
    }
    axes = {axis_through(own[0], ankles[0]), axis_through(own[1], ankles[1])};
  }
  return {outline_of(own[0], ankles[0], axes[0]), outline_of(own[1], ankles[1], axes[1])};
}

}  // namespace kigata
