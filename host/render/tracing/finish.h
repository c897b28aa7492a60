#pragma once

#include "host/base/values/colour.h"
#include "kernels/core/vec3.h"

namespace kigata {

enum class Material : uint8_t { plastic, metal, matte, skin, glass };
enum class Texture : uint8_t { plain, tortoiseshell, horn, wood, speckled };

struct Finish {
  Colour colour{30, 30, 34};
  Material material = Material::plastic;
  Texture texture = Texture::plain;

  // Of glass, whose colour is its tint.
  double transmittance = 0.97;
  double index = 1.53;
};

Vec3f in_linear_light(Colour colour);
Colour in_srgb(Vec3f light);

/// The colour in linear light at a point, in mm. Textures are solid, as in a slab that parts are cut from.
Vec3f textured(const Finish& finish, Vec3f point);

/// Snell's law. `normal` faces the ray, and `ratio` is the index before over that after. Where no light
/// passes, it is reflected.
inline Vec3f refracted(Vec3f direction, Vec3f normal, float ratio) {
  const float cosine = -dot(direction, normal);
  const float squared = 1 - ratio * ratio * (1 - cosine * cosine);
  return squared < 0 ? direction + normal * (2 * cosine)
                     : direction * ratio + normal * (ratio * cosine - std::sqrt(squared));
}

}  // namespace kigata
