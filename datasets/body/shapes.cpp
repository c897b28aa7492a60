#include "datasets/body/shapes.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/primitives/triangle_maths.h"

namespace kigata::datasets {

double melt(double a, double b, double width) {
  const double overlap = std::max(width - std::abs(a - b), 0.0) / width;
  return std::min(a, b) - overlap * overlap * width / 4;
}

double bell(double value, double centre, double reach) {
  const double offset = (value - centre) / reach;
  const double left = std::max(0.0, 1 - offset * offset);
  return left * left;
}

Slice slice_at(std::span<const Slice> slices, double z) {
  z = std::clamp(z, slices.front().z, slices.back().z);
  size_t i = 1;
  while (slices[i].z < z) ++i;
  const Slice& a = slices[i - 1];
  const Slice& b = slices[i];
  const Slice& before = slices[i < 2 ? 0 : i - 2];
  const Slice& after = slices[std::min(i + 1, slices.size() - 1)];
  const double t = (z - a.z) / (b.z - a.z);
  const double start_share = (b.z - a.z) / (b.z - before.z);
  const double end_share = (b.z - a.z) / (after.z - a.z);
  // A Hermite curve whose slope at each slice is that of the chord between the slice's neighbours.
  const auto at = [&](double Slice::* size) {
    const double rise = b.*size - a.*size;
    const double start = (b.*size - before.*size) * start_share - rise;
    const double end = (after.*size - a.*size) * end_share - rise;
    return a.*size + rise * t + t * (1 - t) * ((1 - t) * start - t * end);
  };
  return {z, at(&Slice::back), at(&Slice::half_width), at(&Slice::half_depth)};
}

double to_ellipse(Vec3d point, const Slice& slice) {
  const Vec3d on_circle{point.x / slice.half_width, (point.y - slice.back) / slice.half_depth, 0};
  return (length(on_circle) - 1) * std::min(slice.half_width, slice.half_depth);
}

double to_dome(Vec3d point, const Slice& slice, double overshoot, double rise) {
  const Vec3d on_ball{point.x / slice.half_width, (point.y - slice.back) / slice.half_depth,
                      std::max(overshoot, 0.0) / rise};
  return (length(on_ball) - 1) * std::min(slice.half_width, slice.half_depth);
}

Egg lobe_on(const Slice& slice, double height, Vec3d lean, double half_length) {
  return {Vec3d{0, slice.back, slice.z} + lean * height,
          {slice.half_width + height, slice.half_depth + height, half_length}};
}

double to_egg(Vec3d point, Vec3d centre, Vec3d radii) {
  const Vec3d offset = point - centre;
  return (length(Vec3d{offset.x / radii.x, offset.y / radii.y, offset.z / radii.z}) - 1) * -largest(-radii);
}

double to_rod(Vec3d point, Vec3d a, Vec3d b, double radius) {
  return length(nearest_on_segment(point, a, b) - point) - radius;
}

}  // namespace kigata::datasets
