#pragma once

#include <numbers>

#include "kernels/core/vec3.h"

namespace kigata {

/// Points that cover the unit disc evenly however many are taken, turned differently in each pixel.
class DiscSampler {
 public:
  DiscSampler(int x, int y)
      : angle_(std::fmod(0.7548777F * static_cast<float>(x) + 0.5698403F * static_cast<float>(y), 1.0F)) {}

  /// The `index`th of `count`, lifted onto the hemisphere round `axis` and narrowed by `spread`.
  Vec3f direction(Vec3f axis, float spread, int index, int count) const {
    const float radius = spread * std::sqrt((static_cast<float>(index) + 0.5F) / static_cast<float>(count));
    const float angle = 2 * std::numbers::pi_v<float> *
                        (angle_ + static_cast<float>(index) * (2 - std::numbers::phi_v<float>));
    const Vec3f across = normalized(cross(axis, std::abs(axis.x) < 0.7F ? Vec3f{1, 0, 0} : Vec3f{0, 1, 0}));
    return (across * std::cos(angle) + cross(axis, across) * std::sin(angle)) * radius +
           axis * std::sqrt(1 - radius * radius);
  }

 private:
  float angle_;
};

}  // namespace kigata
