// The preview of a mesh or of a point cloud: matte, framed to fit, with a scale and a legend.
#include <algorithm>

#include "host/render/tracing/render.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

constexpr Colour bone{232, 220, 196};

/// Each point becomes a small triangle that faces the camera.
Mesh splats(const Mesh& cloud, const Camera& camera) {
  const float pixels = std::clamp(
      static_cast<float>(camera.size) / std::sqrt(static_cast<float>(cloud.points.size())) / 2, 1.2F, 4.0F);
  const std::array<Vec3f, 3> to_corners{camera.direction({0, 1, 0}), camera.direction({-0.87F, -0.5F, 0}),
                                        camera.direction({0.87F, -0.5F, 0})};
  const size_t count = 3 * cloud.points.size();
  Mesh mesh{.points = Points::with_size(count),
            .corners = HostBuffer<uint32_t>(count),
            .colours = HostBuffer<Colour>(count)};
  parallel_for(count, [&](size_t i) {
    mesh.points.set(i, cloud.points[i / 3] + to_corners[i % 3] * (pixels * camera.pixel_size));
    mesh.corners[i] = static_cast<uint32_t>(i);
    mesh.colours[i] = cloud.colours.empty() ? bone : cloud.colours[i / 3];
  });
  return mesh;
}

}  // namespace

Picture render_preview(const Mesh& mesh, View view, int size, bool marks_insides) {
  const Camera camera = Camera::framing(mesh, view, size);
  Scene scene{mesh.corners.empty() ? splats(mesh, camera) : share(mesh), {}, false, marks_insides};
  scene.mesh.normals = {};
  for (const Part& part : mesh.parts) scene.finishes.push_back({part.colour.value_or(bone), Material::matte});
  if (scene.finishes.empty()) scene.finishes.push_back({bone, Material::matte});
  Picture picture = Renderer(scene).render(camera);
  picture.mm_per_pixel = camera.pixel_size;
  for (const Part& part : mesh.parts) {
    if (part.colour && !part.name.empty()) picture.legend.push_back({*part.colour, part.name});
  }
  return picture;
}

}  // namespace kigata
