// Each pixel is the mean of four samples of a depth map. The lights are those of the ray tracer. Their
// shadows and the ambient occlusion are estimated from the pixels' heights alone, by looking at a few
// neighbours: Mittring, "Finding Next Gen: CryEngine 2". The intensities only set the look.
#include "host/render/raster/miniature.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "host/render/tracing/finish.h"

namespace kigata {
namespace {

constexpr int miniature_pixels = 112;
constexpr double picture_in_extents = 1.18;
constexpr int samples_per_side = 2;  // Of a pixel.
constexpr auto samples_across = static_cast<int>(samples_per_side * miniature_pixels / picture_in_extents);

/// The heights of the pixels towards the viewer, in pixels, with a border for the neighbours of the
/// outermost.
class Relief {
 public:
  float& at(int x, int y) { return *(heights_.data() + (y + border) * row + x + border); }

  /// The share of the sky that a pixel sees. Neighbours count in opposite pairs, so that a slope hides
  /// nothing.
  float openness(int x, int y) {
    constexpr std::array<std::array<int, 2>, 8> ways{
        {{1, 1}, {2, -1}, {-1, 3}, {4, 1}, {3, 5}, {6, -5}, {-2, 10}, {12, 4}}};
    // In pixels. Samples are not evenly spread over the pixels, which would stripe a slope.
    constexpr float height_error = 0.4F;
    const float own = at(x, y);
    float hidden = 0;
    KIGATA_UNROLL
    for (const auto& [right, down] : ways) {
      const auto per_distance = static_cast<float>(1 / std::sqrt(right * right + down * down));
      const auto slope = [&](int sign) {
        return std::clamp((at(x + sign * right, y + sign * down) - own) * per_distance, -1.5F, 1.5F);
      };
      hidden += std::clamp((slope(1) + slope(-1)) / 2 - height_error * per_distance, 0.0F, 1.0F);
    }
    return std::max(1 - 1.5F * hidden / ways.size(), 0.0F);
  }

  /// The share of the key light that reaches a pixel. It comes from the upper left, and a ray to it rises
  /// about 1.4 pixels for each diagonal step.
  float daylight(int x, int y) {
    constexpr float rise = 1.43F;
    const float own = at(x, y);
    float shadow = 0;
    KIGATA_UNROLL
    for (const int steps : {2, 3, 5, 8, 12}) {
      const auto run = static_cast<float>(steps);
      shadow = std::max(shadow, (at(x - steps, y - steps) - own - rise * run) / run);
    }
    return std::max(1 - shadow, 0.0F);
  }

 private:
  static constexpr int border = 12;
  static constexpr int row = miniature_pixels + 2 * border;

  std::vector<float> heights_ = std::vector<float>(size_t{row} * row, -INFINITY);
};

/// Means over a pixel's samples, in which those of the background count as zero.
struct PixelSurface {
  float coverage = 0;
  Vec3f colour{};  ///< In linear light.
  float facing_key = 0, facing_fill = 0;
};

PixelSurface gather_samples(const DepthMap& depths, const int* columns, const int* rows) {
  // The lights' directions, over the length of a stored normal.
  constexpr Vec3f key = Vec3f{-0.474F, 0.521F, 0.710F} / INT8_MAX;
  constexpr Vec3f fill = Vec3f{0.597F, -0.1F, 0.796F} / INT8_MAX;
  constexpr float share = 1.0F / (samples_per_side * samples_per_side);
  PixelSurface pixel;
  Colour last;
  Vec3f linear{};
  for (int i = 0; i < samples_per_side * samples_per_side; ++i) {
    const auto sample = depths.sample(columns[i % samples_per_side], rows[i / samples_per_side]);
    if (!sample) continue;
    const Vec3f normal = sample->look.normal.as<float>();
    pixel.coverage += share;
    if (std::exchange(last, sample->look.colour) != sample->look.colour) linear = in_linear_light(last);
    pixel.colour += linear * share;
    pixel.facing_key += std::max(dot(normal, key), 0.0F) * share;
    pixel.facing_fill += std::max(dot(normal, fill), 0.0F) * share;
  }
  return pixel;
}

/// `in_srgb` by a table over the square root of the light, in which sRGB is nearly even.
Colour quickly_in_srgb(Vec3f light) {
  constexpr int steps = 511;
  static const std::array<uint8_t, steps + 1> table = [] {
    std::array<uint8_t, steps + 1> values{};
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = colour_from(srgb_from_linear(static_cast<double>(i * i) / (steps * steps)), 0, 0, 1).red;
    return values;
  }();
  const auto channel = [](float value) {
    return table[static_cast<uint32_t>(std::sqrt(std::min(value, 1.0F)) * steps)];
  };
  return {channel(light.x), channel(light.y), channel(light.z)};
}

}  // namespace

void Miniature::add(const Mesh& piece) {
  if (piece.points.size() == 0) return;
  if (!std::exchange(is_started_, true)) {
    View view;
    if (piece.space == Space::ras) view.azimuth += 180;
    depths_.start(Camera::looking_at({}, 1, view, miniature_pixels), samples_across);
  }
  depths_.draw(piece);
}

Picture Miniature::picture() const {
  const Box& box = depths_.box();
  const double side = picture_in_extents * std::max(largest(box.high - box.low), 1e-12);
  std::array<int, size_t{samples_per_side} * miniature_pixels> columns{};
  auto rows = columns;
  for (size_t i = 0; i < columns.size(); ++i) {
    const double from_centre = side * ((static_cast<double>(i) + 0.5) / columns.size() - 0.5);
    columns[i] = depths_.column_at(box.centre().x + from_centre);
    rows[i] = depths_.row_at(box.centre().y - from_centre);
  }

  Relief relief;
  const auto pixels_per_mm = static_cast<float>(miniature_pixels / side);
  for (size_t y = 0; y < rows.size(); ++y) {
    for (size_t x = 0; x < columns.size(); ++x) {
      float& height =
          relief.at(static_cast<int>(x / samples_per_side), static_cast<int>(y / samples_per_side));
      if (const auto sample = depths_.sample(columns[x], rows[y]))
        height = std::max(height, sample->height * pixels_per_mm);
    }
  }

  Picture picture{miniature_pixels,
                  miniature_pixels,
                  std::vector<Colour>(size_t{miniature_pixels} * miniature_pixels),
                  0,
                  "",
                  {}};
  for (size_t i = 0; i < picture.pixels.size(); ++i) {
    const auto x = static_cast<int>(i % miniature_pixels);
    const auto y = static_cast<int>(i / miniature_pixels);
    const PixelSurface pixel = std::isinf(relief.at(x, y))
                                   ? PixelSurface{}
                                   : gather_samples(depths_, columns.data() + samples_per_side * x,
                                                    rows.data() + samples_per_side * y);
    Vec3f light = Vec3f{0.032F, 0.038F, 0.05F} * (1.4F - static_cast<float>(y) / miniature_pixels) *
                  (1 - pixel.coverage);
    if (pixel.coverage > 0) {
      const float ambient = relief.openness(x, y);
      const float direct = (0.08F + 0.14F * ambient) * pixel.facing_fill +
                           (0.08F + 0.62F * relief.daylight(x, y)) * pixel.facing_key;
      light += pixel.colour * (0.2F * ambient + direct / pixel.coverage);
    }
    picture.pixels[i] = quickly_in_srgb(light);
  }
  return picture;
}

}  // namespace kigata
