// Each texture blends the finish's colour with a second one where a noise function passes a threshold. The
// noise comes from a hash of the position, so it is the same on every run. The scales and colours only set
// the look.
#include "host/render/tracing/finish.h"

#include <algorithm>
#include <array>

namespace kigata {
namespace {

float smooth_step(float from, float to, float value) {
  const float t = std::clamp((value - from) / (to - from), 0.0F, 1.0F);
  return t * t * (3 - 2 * t);
}

/// Smoothly interpolates values from 0 to 1 that are hashed from the points of the integer grid.
float value_noise(Vec3f point) {
  const Vec3f cell{std::floor(point.x), std::floor(point.y), std::floor(point.z)};
  float sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    uint32_t hash = 0;
    float weight = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const int step = corner >> axis & 1;
      const float along = smooth_step(0, 1, point[axis] - cell[axis]);
      weight *= step == 1 ? along : 1 - along;
      hash = (hash ^ hash >> 15 ^ static_cast<uint32_t>(static_cast<int>(cell[axis]) + step + 4099)) *
             0x9E3779B1U;
    }
    sum += weight * static_cast<float>((hash ^ hash >> 13) * 0x85EBCA6BU >> 8) / (1 << 24);
  }
  return sum;
}

/// Three octaves of value noise, still from 0 to 1.
float fractal_noise(Vec3f point) {
  return 0.6F * value_noise(point) + 0.28F * value_noise(point * 2.1F) + 0.12F * value_noise(point * 4.3F);
}

}  // namespace

Vec3f in_linear_light(Colour colour) {
  static const std::array<float, 256> table = [] {
    std::array<float, 256> values{};
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = static_cast<float>(linear_from_srgb(static_cast<double>(i) / 255));
    return values;
  }();
  return {table[colour.red], table[colour.green], table[colour.blue]};
}

Colour in_srgb(Vec3f light) {
  return colour_from(srgb_from_linear(light.x), srgb_from_linear(light.y), srgb_from_linear(light.z), 1);
}

Vec3f textured(const Finish& finish, Vec3f point) {
  const Vec3f own = in_linear_light(finish.colour);
  const auto blended_with = [&](Vec3f other, float share) { return own * (1 - share) + other * share; };
  const Vec3f streaked{point.x / 25, point.y / 25, point.z * 1.1F + value_noise(point / 12) * 2};
  switch (finish.texture) {
    case Texture::tortoiseshell:
      return blended_with(Vec3f{own.x * 0.04F, own.y * 0.03F, own.z * 0.1F},
                          smooth_step(0.3F, 0.56F, fractal_noise(point / 3.6F)));
    case Texture::horn:
      return blended_with(own * 0.5F + Vec3f{0.3F, 0.26F, 0.2F},
                          smooth_step(0.45F, 0.85F, fractal_noise(streaked)));
    case Texture::wood:
      return blended_with(own * 0.35F, smooth_step(0.3F, 0.7F, fractal_noise(streaked * 2)));
    case Texture::speckled:
      return blended_with({0.75F, 0.72F, 0.65F}, smooth_step(0.72F, 0.8F, value_noise(point * 1.4F)));
    case Texture::plain:
      break;
  }
  return own;
}

}  // namespace kigata
