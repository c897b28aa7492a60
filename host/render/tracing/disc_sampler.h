// Directions for soft shadows and ambient occlusion, without random numbers, so that a picture is the same on
// every run.
#pragma once

#include <numbers>

#include "kernels/core/vec3.h"

namespace kigata {

/// A sunflower spiral: points that are a golden angle apart cover a disc evenly however many are taken. Each
/// pixel rotates it differently, which turns bands into fine noise.
class DiscSampler {
 public:
  /// For the pixel (x, y). The two factors are the inverses of the plastic number and its square, which keep
  /// neighbouring pixels' rotations far apart.
  DiscSampler(int x, int y)
      : angle_(std::fmod(0.7548777F * static_cast<float>(x) + 0.5698403F * static_cast<float>(y), 1.0F)) {}

  /// The `index`th of `count` unit vectors in a cone round the unit vector `axis`. `spread` is the sine of
  /// the cone's half-angle; with 1 they are cosine-weighted over the hemisphere.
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
