#include "host/render/tracing/camera.h"

#include <algorithm>
#include <numbers>

#include "kernels/core/parallel.h"

namespace kigata {

Camera Camera::looking_at(Vec3f target, float side, View view, int size) {
  constexpr double radians = std::numbers::pi / 180;
  const double elevation = radians * view.elevation;
  const Vec3d right{std::cos(radians * view.azimuth), std::sin(radians * view.azimuth), 0};
  const Vec3d back = Vec3d{right.y, -right.x, 0} * std::cos(elevation) + Vec3d{0, 0, std::sin(elevation)};
  return {right.as<float>(),
          cross(back, right).as<float>(),
          back.as<float>(),
          target + back.as<float>() * 1000,
          side / static_cast<float>(size),
          size};
}

Camera Camera::framing(const Mesh& mesh, View view, int size) {
  constexpr double margin = 1.18;
  const Camera axes =
      looking_at({}, 1, {view.azimuth + (mesh.space == Space::ras ? 180 : 0), view.elevation}, size);
  const Vec3d right = axes.right.as<double>();
  const Vec3d up = axes.up.as<double>();
  const Vec3d back = axes.back.as<double>();
  const auto seen = [&](size_t i) {
    const Vec3d point = mesh.points[i].as<double>();
    return Box{}.with(Vec3d{dot(point, right), dot(point, up), dot(point, back)});
  };
  const Box box =
      parallel_reduce(mesh.points.size(), Box{}, seen, [](const Box& a, const Box& b) { return a.with(b); });
  const double side =
      margin * std::max({box.high.x - box.low.x, box.high.y - box.low.y, 1e-3 * box.diagonal(), 1e-9});
  const Vec3d centre = right * box.centre().x + up * box.centre().y + back * (box.high.z + side / 10);
  return {right.as<float>(),
          up.as<float>(),
          back.as<float>(),
          centre.as<float>(),
          static_cast<float>(side / size),
          size};
}

}  // namespace kigata
