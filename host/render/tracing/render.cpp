// Direct lighting only: a key light with soft shadows, a fill light without any, and ambient occlusion. The
// lights are fixed to the camera, so every view is lit alike. Glass refracts rays onwards but casts no
// shadow, and glossy surfaces reflect a procedural studio. The intensities only set the look, and are not
// photometric.
#include "host/render/tracing/render.h"

#include <algorithm>

#include "host/render/tracing/disc_sampler.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

constexpr int pixel_samples = 4;
constexpr Colour inside{190, 70, 60};

Vec3f times(Vec3f a, Vec3f b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
Vec3f all_channels(float value) { return {value, value, value}; }

/// Schlick's approximation of the Fresnel reflectance, from its value at normal incidence.
float reflectance(float head_on, float cosine) {
  return head_on + (1 - head_on) * std::pow(1 - std::clamp(cosine, 0.0F, 1.0F), 5.0F);
}

}  // namespace

/// Traces one sample of one pixel.
class Renderer::Tracer {
 public:
  Tracer(const Renderer& renderer, const Camera& camera, int x, int y, int sample)
      : renderer_(renderer),
        scene_(renderer.scene_),
        mesh_(scene_.mesh),
        occluders_(renderer.opaque_ ? *renderer.opaque_ : *renderer.index_),
        camera_(camera),
        sampler_(x, y),
        sample_(sample),
        height_(1 - static_cast<float>(y) / static_cast<float>(camera.size)) {}

  Vec3f trace(const Ray& ray, int bounces) const {
    const std::optional<RayHit> hit = renderer_.index_->first_hit(ray);
    if (!hit)
      return scene_.is_portrait ? Vec3f{0.56F, 0.6F, 0.64F} * (0.8F + 0.4F * height_)
                                : Vec3f{0.032F, 0.038F, 0.05F} * (0.4F + height_);
    const Surface surface = surface_at(*hit, ray.direction);
    if (surface.finish.material == Material::glass)
      return bounces > 0 ? through_glass(surface, ray.direction, bounces) : Vec3f{};

    const float cosine = -dot(ray.direction, surface.normal);
    const Vec3f mirrored = ray.direction + surface.normal * (2 * cosine);
    switch (surface.finish.material) {
      case Material::metal:
        return times(surface.colour, reflection(surface, mirrored) * 0.6F) + diffuse(surface) * 0.3F;
      case Material::plastic:
        return diffuse(surface) + reflection(surface, mirrored) * std::min(reflectance(0.04F, cosine), 0.12F);
      default:
        return diffuse(surface);
    }
  }

 private:
  struct Surface {
    Vec3f point, face, normal;  ///< Both normals are on the ray's side.
    Vec3f colour;
    const Finish& finish;
    bool is_back;
  };

  Surface surface_at(const RayHit& hit, Vec3f direction) const {
    const auto blend = [&](const auto& at_vertex) {
      const uint32_t* const corners = &mesh_.corners[size_t{3} * hit.triangle];
      return at_vertex(corners[0]) * (1 - hit.u - hit.v) + at_vertex(corners[1]) * hit.u +
             at_vertex(corners[2]) * hit.v;
    };
    const Vec3f face = normalized(area_vector(mesh_.triangle(hit.triangle)));
    // A vertex on a crease does not round off its faces.
    const float least_cosine = renderer_.has_own_normals_ ? 0.3F : 0.8F;
    const Vec3f normal = normalized(blend([&](uint32_t vertex) {
      return dot(mesh_.normals[vertex], face) > least_cosine ? mesh_.normals[vertex] : face;
    }));
    const auto after = std::ranges::upper_bound(mesh_.parts, hit.triangle, {}, &Part::first_triangle);
    const Finish& finish =
        scene_.finishes[static_cast<size_t>(std::max<ptrdiff_t>(after - mesh_.parts.begin() - 1, 0))];
    const Vec3f point = blend([&](uint32_t vertex) { return mesh_.points[vertex]; });
    const float side = dot(face, direction) > 0 ? -1 : 1;
    Vec3f colour = mesh_.colours.empty() || finish.texture != Texture::plain
                       ? textured(finish, point)
                       : blend([&](uint32_t vertex) { return in_linear_light(mesh_.colours[vertex]); });
    if (side < 0 && scene_.marks_insides) colour = in_linear_light(inside);
    return {point, face * side, normal * side, colour, finish, side < 0};
  }

  /// Where secondary rays start: just off the surface, so that they miss their own triangle.
  Vec3f ray_origin(const Surface& surface) const {
    return surface.point + surface.face * (0.7F * camera_.pixel_size);
  }

  /// The share of `rays` round `axis` that meet nothing within `reach`.
  float visibility(const Surface& surface, Vec3f axis, float spread, int rays, float reach) const {
    float open = 0;
    for (int i = 0; i < rays; ++i) {
      const Vec3f direction =
          sampler_.direction(axis, spread, i * pixel_samples + sample_, rays * pixel_samples);
      if (!occluders_.is_blocked({ray_origin(surface), direction, reach}))
        open += 1 / static_cast<float>(rays);
    }
    return open;
  }

  Vec3f diffuse(const Surface& surface) const {
    const bool is_soft = scene_.is_portrait;
    const auto facing = [&](Vec3f direction) { return std::max(dot(surface.normal, direction), 0.0F); };
    const float ambient = visibility(surface, surface.normal, 1, is_soft ? 5 : 3,
                                     camera_.pixel_size * static_cast<float>(camera_.size) / 6);
    const float lit =
        facing(key_) > 0 ? visibility(surface, key_, is_soft ? 0.36F : 0.15F, is_soft ? 5 : 1, INFINITY) : 0;
    const float light = (is_soft ? 0.3F : 0.2F) * ambient + (0.08F + 0.14F * ambient) * facing(fill_) +
                        (0.08F + (is_soft ? 0.52F : 0.6F) * lit) * facing(key_);
    const bool is_skin = surface.finish.material == Material::skin;
    const float gloss = lit * (is_skin ? 0.05F : 0.1F) *
                        std::pow(facing(normalized(key_ + camera_.back)), is_skin ? 24.0F : 40.0F);
    // Light scatters under the skin, which leaves its shadows warm.
    const Vec3f glow = is_skin ? Vec3f{0.11F, 0.035F, 0.02F} * std::max(1 - light, 0.0F) : Vec3f{};
    return times(surface.colour, all_channels(light) + glow) + all_channels(gloss);
  }

  /// The brightness of the surroundings in a direction: a room that is brighter above, with a large lamp for
  /// each light.
  float studio(Vec3f direction) const {
    const auto lamp = [&](Vec3f axis, float edge) {
      return std::clamp((dot(direction, axis) - edge) * 25, 0.0F, 1.0F);
    };
    return 0.55F + 0.45F * dot(direction, camera_.up) + 6 * lamp(key_, 0.92F) + 2 * lamp(fill_, 0.95F);
  }

  Vec3f reflection(const Surface& surface, Vec3f direction) const {
    return occluders_.is_blocked({ray_origin(surface), direction}) ? Vec3f{0.25F, 0.17F, 0.13F}
                                                                   : all_channels(studio(direction));
  }

  /// Follows a ray through one surface of glass. Tint and reflection are applied only on the way in, and the
  /// reflection is weak, as that of a coated spectacle lens is.
  Vec3f through_glass(const Surface& surface, Vec3f direction, int bounces) const {
    const auto index = static_cast<float>(surface.finish.index);
    const Vec3f onward = refracted(direction, surface.normal, surface.is_back ? index : 1 / index);
    const Vec3f beyond =
        trace({surface.point + surface.face * std::copysign(0.005F, dot(onward, surface.face)), onward},
              bounces - 1);
    if (surface.is_back) return beyond;
    const float cosine = -dot(direction, surface.normal);
    const float share = reflectance(0.018F, cosine);
    const Vec3f tint = surface.colour * (static_cast<float>(surface.finish.transmittance) /
                                         std::max(largest(surface.colour), 1e-3F));
    return times(beyond, tint) * (1 - share) +
           Vec3f{0.8F, 0.95F, 1} * (share * studio(direction + surface.normal * (2 * cosine)));
  }

  const Renderer& renderer_;
  const Scene& scene_;
  const Mesh& mesh_;
  const TriangleIndex& occluders_;
  const Camera& camera_;
  DiscSampler sampler_;
  int sample_;
  float height_;  ///< The pixel's height in the picture, from 0 to 1.
  Vec3f key_ = camera_.direction({-0.5F, scene_.is_portrait ? 0.45F : 0.55F, 0.75F});
  Vec3f fill_ = camera_.direction({0.6F, -0.1F, 0.8F});
};

Renderer::Renderer(const Scene& scene)
    : scene_{share(scene.mesh), scene.finishes, scene.is_portrait, scene.marks_insides},
      index_(index_triangles(scene.mesh)),
      has_own_normals_(scene.mesh.normals.size() > 0) {
  if (!has_own_normals_) scene_.mesh.normals = vertex_normals(scene.mesh);
  if (std::ranges::count(scene.finishes, Material::glass, &Finish::material) == 0) return;
  std::vector<uint32_t> opaque;
  for (size_t part = 0; part < scene.mesh.parts.size(); ++part) {
    if (scene.finishes[part].material == Material::glass) continue;
    for (uint32_t i = scene.mesh.parts[part].first_triangle; i < scene.mesh.end_of_part(part); ++i)
      opaque.push_back(i);
  }
  opaque_ = index_triangles(keep_triangles(scene.mesh, opaque));
}

Picture Renderer::render(const Camera& camera) const {
  // A rotated grid: no two samples share a row or a column.
  constexpr std::array<std::array<float, 2>, pixel_samples> offsets{
      {{0.375F, 0.125F}, {0.875F, 0.375F}, {0.625F, 0.875F}, {0.125F, 0.625F}}};
  constexpr int bounces = 8;
  const auto side = static_cast<size_t>(camera.size);
  Picture picture{camera.size, camera.size, std::vector<Colour>(side * side), 0, "", {}};
  parallel_for(picture.pixels.size(), [&](size_t i) {
    const auto x = static_cast<int>(i % side);
    const auto y = static_cast<int>(i / side);
    Vec3f sum{};
    for (int sample = 0; const auto [right, down] : offsets) {
      const Ray ray = camera.ray(static_cast<float>(x) + right, static_cast<float>(y) + down);
      sum += min(Tracer(*this, camera, x, y, sample++).trace(ray, bounces), all_channels(1.2F));
    }
    picture.pixels[i] = in_srgb(sum / pixel_samples);
  });
  return picture;
}

}  // namespace kigata
