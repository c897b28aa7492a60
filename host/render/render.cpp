#include "host/render/render.h"

#include <algorithm>
#include <numbers>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

constexpr Colour bone{232, 220, 196};
constexpr Colour inside{190, 70, 60};

Vec3f linear(Colour colour) {
  static const std::array<float, 256> table = [] {
    std::array<float, 256> values{};
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = static_cast<float>(linear_from_srgb(static_cast<double>(i) / 255));
    return values;
  }();
  return {table[colour.red], table[colour.green], table[colour.blue]};
}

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

/// Each point becomes a small triangle that faces the camera.
Mesh splats(const Mesh& cloud, const Camera& camera) {
  const float pixels = std::clamp(
      static_cast<float>(camera.size) / std::sqrt(static_cast<float>(cloud.points.size())) / 2, 1.2F, 4.0F);
  const std::array<Vec3f, 3> arms{camera.direction({0, 1, 0}), camera.direction({-0.87F, -0.5F, 0}),
                                  camera.direction({0.87F, -0.5F, 0})};
  const size_t count = 3 * cloud.points.size();
  Mesh mesh{.points = Points::with_size(count),
            .corners = HostBuffer<uint32_t>(count),
            .colours = HostBuffer<Colour>(count)};
  parallel_for(count, [&](size_t i) {
    mesh.points.set(i, cloud.points[i / 3] + arms[i % 3] * (pixels * camera.pixel_size));
    mesh.corners[i] = static_cast<uint32_t>(i);
    mesh.colours[i] = cloud.colours.empty() ? bone : cloud.colours[i / 3];
  });
  return mesh;
}

class Studio {
 public:
  Studio(Mesh mesh, const Camera& camera)
      : mesh_(std::move(mesh)),
        camera_(camera),
        index_(index_triangles(mesh_)),
        normals_(vertex_normals(mesh_)) {}

  Colour pixel(int x, int y) const {
    constexpr std::array<std::array<float, 2>, samples> offsets{
        {{0.375F, 0.125F}, {0.875F, 0.375F}, {0.625F, 0.875F}, {0.125F, 0.625F}}};
    const DiscSampler sampler(x, y);
    const Vec3f background =
        Vec3f{0.032F, 0.038F, 0.05F} * (1.4F - static_cast<float>(y) / static_cast<float>(camera_.size));
    Vec3f sum{};
    for (size_t i = 0; i < samples; ++i) {
      const Ray ray =
          camera_.ray(static_cast<float>(x) + offsets[i][0], static_cast<float>(y) + offsets[i][1]);
      const std::optional<RayHit> hit = index_->first_hit(ray);
      sum += hit ? shade(surface_at(*hit), sampler, static_cast<int>(i)) : background;
    }
    sum = sum / samples;
    return colour_from(srgb_from_linear(sum.x), srgb_from_linear(sum.y), srgb_from_linear(sum.z), 1);
  }

 private:
  static constexpr int samples = 4;
  static constexpr int sky_rays = 3;

  struct Surface {
    Vec3f point, normal, colour;
  };

  Surface surface_at(const RayHit& hit) const {
    const auto blend = [&](const auto& at_vertex) {
      const uint32_t* const corners = &mesh_.corners[size_t{3} * hit.triangle];
      return at_vertex(corners[0]) * (1 - hit.u - hit.v) + at_vertex(corners[1]) * hit.u +
             at_vertex(corners[2]) * hit.v;
    };
    const Vec3f face = normalized(area_vector(mesh_.triangle(hit.triangle)));
    // A vertex on a crease does not round off its faces.
    const Vec3f normal = normalized(
        blend([&](uint32_t vertex) { return dot(normals_[vertex], face) > 0.8F ? normals_[vertex] : face; }));
    const float side = dot(face, camera_.back) < 0 ? -1 : 1;
    const Vec3f point = blend([&](uint32_t vertex) { return mesh_.points[vertex]; }) +
                        face * (side * 0.7F * camera_.pixel_size);
    if (side < 0) return {point, -normal, linear(inside)};
    return {point, normal,
            mesh_.colours.empty() ? linear(part_colour(hit.triangle))
                                  : blend([&](uint32_t vertex) { return linear(mesh_.colours[vertex]); })};
  }

  Colour part_colour(uint32_t triangle) const {
    const auto after = std::ranges::upper_bound(mesh_.parts, triangle, {}, &Part::first_triangle);
    return after == mesh_.parts.begin() ? bone : (after - 1)->colour.value_or(bone);
  }

  Vec3f shade(const Surface& surface, const DiscSampler& sampler, int sample) const {
    const float sky_reach = camera_.pixel_size * static_cast<float>(camera_.size) / 6;
    float sky = 0;
    for (int i = 0; i < sky_rays; ++i) {
      const Vec3f direction = sampler.direction(surface.normal, 1, i * samples + sample, sky_rays * samples);
      if (!index_->is_blocked({surface.point, direction, sky_reach})) sky += 1.0F / sky_rays;
    }
    const auto facing = [&](Vec3f direction) { return std::max(dot(surface.normal, direction), 0.0F); };
    const bool is_lit = facing(key_) > 0 &&
                        !index_->is_blocked({surface.point, sampler.direction(key_, 0.15F, sample, samples)});
    const float light =
        0.2F * sky + (0.08F + 0.14F * sky) * facing(fill_) + (is_lit ? 0.68F : 0.08F) * facing(key_);
    const float gloss = is_lit ? 0.1F * std::pow(facing(normalized(key_ + camera_.back)), 40.0F) : 0;
    return surface.colour * light + Vec3f{gloss, gloss, gloss};
  }

  Mesh mesh_;
  Camera camera_;
  std::unique_ptr<TriangleIndex> index_;
  Points normals_;
  Vec3f key_ = camera_.direction({-0.5F, 0.55F, 0.75F});
  Vec3f fill_ = camera_.direction({0.6F, -0.1F, 0.8F});
};

}  // namespace

Picture render_preview(const Mesh& mesh, View view, int size) {
  const Camera camera = Camera::framing(mesh, view, size);
  const Studio studio(mesh.corners.empty() ? splats(mesh, camera) : share(mesh), camera);
  const auto side = static_cast<size_t>(size);
  Picture picture{size, size, std::vector<Colour>(side * side), camera.pixel_size, "", {}};
  parallel_for(picture.pixels.size(), [&](size_t i) {
    picture.pixels[i] = studio.pixel(static_cast<int>(i % side), static_cast<int>(i / side));
  });
  for (const Part& part : mesh.parts) {
    if (part.colour && !part.name.empty()) picture.legend.push_back({*part.colour, part.name});
  }
  return picture;
}

}  // namespace kigata
