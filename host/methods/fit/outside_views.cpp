#include "host/methods/fit/outside_views.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/geometry/primitives/directions.h"
#include "kernels/core/parallel.h"

namespace kigata {

OutsideViews::OutsideViews(const OrientedPoints& surface) {
  // Each axis is looked along from both ends, which leaves about 35 degrees between views.
  constexpr size_t axes = 16;
  // A pixel then holds five points of a surface that faces it, so that few pixels have a gap.
  constexpr double pixel_in_spacings = 2.3;
  constexpr double most_width = 400;
  const Box box = bounding_box(surface.points);
  centre_ = box.centre().as<float>();
  pixel_ = static_cast<float>(std::max(pixel_in_spacings * surface.spacing, box.diagonal() / most_width));
  width_ = static_cast<size_t>(box.diagonal() / pixel_) + 3;
  views_.resize(axes);
  parallel_tasks(axes, [&](size_t i) {
    // A Fibonacci spiral over one hemisphere.
    const double z = (static_cast<double>(i) + 0.5) / axes;
    const double angle = 2 * std::numbers::pi * std::numbers::phi * static_cast<double>(i);
    const Vec3d axis = Vec3d{std::cos(angle), std::sin(angle), 0} * std::sqrt(1 - z * z) + Vec3d{0, 0, z};
    View& view = views_[i] = {perpendicular(axis).as<float>(), cross(axis, perpendicular(axis)).as<float>(),
                              axis.as<float>(), std::vector<float>(width_ * width_, INFINITY),
                              std::vector<float>(width_ * width_, -INFINITY)};
    for (size_t k = 0; k < surface.size(); ++k) {
      const size_t pixel = pixel_of(view, surface.points[k]);
      const float depth = dot(surface.points[k] - centre_, view.axis);
      view.least[pixel] = std::min(view.least[pixel], depth);
      view.most[pixel] = std::max(view.most[pixel], depth);
    }
  });
}

size_t OutsideViews::pixel_of(const View& view, Vec3f point) const {
  const auto along = [&](Vec3f direction) {
    return static_cast<size_t>(dot(point - centre_, direction) / pixel_ + static_cast<float>(width_) / 2);
  };
  return along(view.up) * width_ + along(view.across);
}

int OutsideViews::side_of(Vec3f point, Vec3f normal) const {
  // A view within 60 degrees of the normal sees the surface's own depth vary by about this much in a pixel.
  const float slack = 1.2F * pixel_;
  int from_front = 0;
  int from_back = 0;
  for (const View& view : views_) {
    const float cosine = dot(normal, view.axis);
    if (std::abs(cosine) < 0.5F) continue;
    const size_t pixel = pixel_of(view, point);
    const float depth = dot(point - centre_, view.axis);
    (cosine > 0 ? from_front : from_back) += depth > view.most[pixel] - slack ? 1 : 0;
    (cosine > 0 ? from_back : from_front) += depth < view.least[pixel] + slack ? 1 : 0;
  }
  if (from_front > 2 * from_back + 1) return 1;
  return from_back > 2 * from_front + 1 ? -1 : 0;
}

}  // namespace kigata
