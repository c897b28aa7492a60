#include "host/methods/align/move_mesh.h"

#include <algorithm>
#include <memory>

#include "host/geometry/mesh/texturing.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

bool has_coincident_vertices(const Points& points) {
  const HostBuffer<uint32_t> first = first_at_same_position(points);
  return parallel_count(first.size(), [&](size_t i) { return first[i] != i; }) > 0;
}

/// `place` maps absolute positions, and `turn` unit directions.
Mesh mapped(const Mesh& shape, const auto& place, const auto& turn) {
  Mesh result = share(shape);
  // In diagonals. Nearer to zero than this, floats keep about five digits of the shape, and need no origin.
  constexpr double furthest_without_origin = 100;
  const Box box = bounding_box(shape.points);
  const Vec3d centre = place(shape.origin + box.centre());
  const double diagonal = length(place(shape.origin + box.high) - place(shape.origin + box.low));
  result.origin = length(centre) > furthest_without_origin * diagonal ? centre : Vec3d{};

  result.points = Points::with_size(shape.points.size());
  parallel_for(shape.points.size(), [&](size_t i) {
    const Vec3d point = place(shape.position(i)) - result.origin;
    result.points.set(i, point.as<float>());
  });
  result.normals = Points::with_size(shape.normals.size());
  parallel_for(shape.normals.size(), [&](size_t i) {
    const Vec3d normal = turn(shape.normals[i].as<double>());
    result.normals.set(i, normal.as<float>());
  });
  // Rounding must not join what was apart. But a file's own seams, as between its textures, stay shut.
  if (!shape.corners.empty() && has_coincident_vertices(result.points) &&
      !has_coincident_vertices(shape.points))
    separate_coincident_vertices(result);
  return result;
}

// Both keep each face's first corner, so that a polygon is still cut into the same triangles.

void reverse_triangles(std::span<uint32_t> corners) {
  for (size_t i = 0; i < corners.size(); i += 3) std::swap(corners[i + 1], corners[i + 2]);
}

void reverse_polygons(const IndexLists& polygons, std::span<uint32_t> corners) {
  for (size_t i = 0; i < polygons.size(); ++i)
    std::ranges::reverse(corners.subspan(polygons.offsets[i] + 1, polygons[i].size() - 1));
}

}  // namespace

Mesh moved(const Mesh& shape, const Similarity& pose) {
  return mapped(shape, pose, [&](Vec3d direction) { return pose.rotate(direction); });
}

Mesh mirrored(const Mesh& shape, const Plane& plane) {
  const auto turn = [&](Vec3d direction) {
    return direction - plane.normal * (2 * dot(plane.normal, direction));
  };
  Mesh image =
      mapped(shape, [&](Vec3d point) { return turn(point) + plane.normal * (2 * plane.height); }, turn);
  image.corners = shape.corners.clone();
  reverse_triangles(image.corners);
  image.polygons.items = shape.polygons.items.clone();
  reverse_polygons(image.polygons, image.polygons.items);

  if (const Texturing* const old = texturing_of(shape)) {
    Texturing texturing{old->uvs, old->uv_of_corner, old->statements,
                        image.corners.share(0, image.corners.size())};
    if (image.polygons.size() == 0) {
      reverse_triangles(texturing.uv_of_corner);
    } else if (!texturing.uvs.empty()) {
      reverse_polygons(image.polygons, texturing.uv_of_corner);
    }
    image.texturing = std::make_shared<const Texturing>(std::move(texturing));
  }
  return image;
}

}  // namespace kigata
