#include "tests/support/phantoms.h"
#include "host/geometry/mesh/point_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kigata::test {

Solid ball(double radius, Vec3d centre) {
  return [=](Vec3d point) { return radius - length(point - centre); };
}

Solid torus(double radius, double thickness) {
  return [=](Vec3d point) { return thickness - std::hypot(std::hypot(point.x, point.y) - radius, point.z); };
}

Geometry centred_grid(GridSize size, double step) {
  const Vec3d origin = Vec3d{0.63 - size.x / 2.0, 0.27 - size.y / 2.0, 0.41 - size.z / 2.0} * step;
  return Geometry::regular(size, origin, {step, 0, 0}, {0, step, 0}, {0, 0, step});
}

VolumePtr volume_of(const Geometry& geometry, VoxelType type, const std::vector<double>& values) {
  VolumeHeader header{.geometry = geometry, .type = type};
  HostBuffer<std::byte> voxels(header.bytes());
  visit_voxel_type(type, [&](auto zero) {
    using T = decltype(zero);
    std::ranges::transform(values, writable_voxels_as<T>(voxels).begin(),
                           [](double value) { return static_cast<T>(value); });
  });
  return volume_in_memory(std::move(header), std::move(voxels));
}

VolumePtr sampled(const Geometry& geometry, const Solid& solid, VoxelType type) {
  std::vector<double> values;
  for (uint32_t slice = 0; slice < geometry.size.z; ++slice) {
    for (uint32_t row = 0; row < geometry.size.y; ++row) {
      for (uint32_t column = 0; column < geometry.size.x; ++column)
        values.push_back(solid(geometry.position(column, row, slice)));
    }
  }
  return volume_of(geometry, type, values);
}

Field field_on(const Backend& backend, const Volume& volume, double iso) {
  const Geometry& geometry = volume.geometry();
  return {backend.upload(*volume.voxels()), volume.header().type, geometry.size,
          place_slab(geometry, 0, geometry.size.z, vertex_margin(geometry)), iso};
}

Mesh surface_of(const Volume& volume, double iso, const Backend& backend) {
  const DeviceMesh mesh =
      backend.extract_surface(field_on(backend, volume, iso), max_triangles_in_memory).mesh;
  return {.points = download(backend, mesh.points), .corners = backend.download(mesh.corners)};
}

Mesh mesh_of(const Solid& solid, double reach, double step) {
  const auto side = static_cast<uint32_t>(2 * reach / step) + 4;
  return surface_of(*sampled(centred_grid({side, side, side}, step), solid), 0);
}

Mesh mesh_from(const std::vector<Vec3f>& points, const std::vector<uint32_t>& corners) {
  return {.points = points_from(points), .corners = HostBuffer<uint32_t>(std::span(corners))};
}

Mesh box_mesh(Vec3f low, Vec3f high) {
  std::vector<Vec3f> points(8);
  for (size_t i = 0; i < 8; ++i)
    points[i] = {i % 2 == 0 ? low.x : high.x, i % 4 < 2 ? low.y : high.y, i < 4 ? low.z : high.z};
  return mesh_from(points, {0, 2, 3, 0, 3, 1, 4, 5, 7, 4, 7, 6, 0, 1, 5, 0, 5, 4,
                            2, 6, 7, 2, 7, 3, 0, 4, 6, 0, 6, 2, 1, 3, 7, 1, 7, 5});
}

Mesh flat_grid(uint32_t squares) {
  std::vector<Vec3f> points;
  std::vector<uint32_t> corners;
  const uint32_t row = squares + 1;
  for (uint32_t y = 0; y <= squares; ++y) {
    for (uint32_t x = 0; x <= squares; ++x) {
      const uint32_t at = y * row + x;
      points.push_back({static_cast<float>(x), static_cast<float>(y), 0});
      if (x < squares && y < squares)
        corners.insert(corners.end(), {at, at + 1, at + row + 1, at, at + row + 1, at + row});
    }
  }
  return mesh_from(points, corners);
}

Mesh moved(const Mesh& mesh, Vec3f by) {
  Mesh result{.points = mesh.points.clone(), .corners = mesh.corners.clone()};
  for (size_t i = 0; i < mesh.points.size(); ++i) result.points.set(i, mesh.points[i] + by);
  return result;
}

Mesh inside_out(const Mesh& mesh) {
  Mesh result = moved(mesh, {});
  std::ranges::reverse(result.corners);
  return result;
}

Mesh joined(Mesh first, Mesh second) {
  std::vector<Mesh> both;
  both.push_back(std::move(first));
  both.push_back(std::move(second));
  return join(std::move(both));
}

Mesh unwelded(const Mesh& mesh) {
  std::vector<Vec3f> points;
  for (const uint32_t vertex : mesh.corners) points.push_back(mesh.points[vertex]);
  std::vector<uint32_t> corners(points.size());
  std::iota(corners.begin(), corners.end(), 0);
  return mesh_from(points, corners);
}

}  // namespace kigata::test
