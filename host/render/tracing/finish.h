// What surfaces look like: materials, solid textures, and colours in linear light.
#pragma once

#include "host/base/values/colour.h"
#include "kernels/core/vec3.h"

namespace kigata {

enum class Material : uint8_t { plastic, metal, matte, skin, glass };
enum class Texture : uint8_t { plain, tortoiseshell, horn, wood, speckled };

/// The look of one part of a scene.
struct Finish {
  Colour colour{30, 30, 34};
  Material material = Material::plastic;
  Texture texture = Texture::plain;

  // For glass only, whose colour is its tint: the share of light that passes, and the refractive index.
  double transmittance = 0.97;
  double index = 1.53;
};

/// Converts between 8-bit sRGB and linear light from 0 to 1, in which shading is done.
Vec3f in_linear_light(Colour colour);
Colour in_srgb(Vec3f light);

/// The finish's colour in linear light at a point, given in mm. Textures are solid, as in a slab that parts
/// are cut from, so a mesh needs no texture coordinates.
Vec3f textured(const Finish& finish, Vec3f point);

/// The direction of a ray after refraction, by Snell's law, or after total internal reflection. Both vectors
/// are of unit length, and `normal` faces the ray. `ratio` is the refractive index before the surface over
/// that after it.
inline Vec3f refracted(Vec3f direction, Vec3f normal, float ratio) {
  const float cosine = -dot(direction, normal);
  const float squared = 1 - ratio * ratio * (1 - cosine * cosine);
  return squared < 0 ? direction + normal * (2 * cosine)
                     : direction * ratio + normal * (ratio * cosine - std::sqrt(squared));
}

}  // namespace kigata
