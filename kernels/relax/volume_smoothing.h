// Smoothing that keeps volume: surface diffusion in flux form.
//
// Along the normal, neighbours trade volume in proportion to their difference in curvature, so what one
// vertex gives up the other gains and every part keeps its own volume to first order. Along the surface,
// vertices move towards their neighbours' mean, which evens out the triangles. Border vertices stay.
#pragma once

#include <algorithm>

#include "kernels/adjacency/vertex_corners.h"
#include "kernels/reduce/area_volume.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata::relax {

/// The two other vertices of a triangle, in order, as seen from one corner.
struct Wedge {
  uint32_t next, previous;
};

struct VertexShape {
  Vec3f normal;
  Vec3f tangential;  ///< The tangential part of the vector to the neighbours' mean.
};

/// What neighbours read of each other.
struct VertexFlux {
  float curvature;  ///< The normal part of the vector to the neighbours' mean: a length.
  float capacity;   ///< Proportional to the volume gained by a unit move along the normal, per neighbour.
};

struct ListWedge {
  DeviceView<const uint32_t> corners, vertex_corners;
  DeviceView<Wedge> wedges;

  KIGATA_HD void operator()(size_t i) const {
    wedges[i] = {corners[next_corner(vertex_corners[i])], corners[previous_corner(vertex_corners[i])]};
  }
};

/// Splits a vertex's umbrella Laplacian into its normal and tangential parts. A vertex on a border, or with
/// no area, gets zeros, which hold it still.
struct MeasureVertex {
  PointsView<const float> points;
  DeviceView<const uint32_t> offsets;
  DeviceView<const Wedge> wedges;
  DeviceView<VertexShape> shapes;
  DeviceView<VertexFlux> fluxes;

  KIGATA_HD void operator()(size_t vertex) const {
    const Vec3f here = points[vertex];
    Vec3f gradient{};
    Vec3f laplacian{};
    uint32_t unpaired = 0;  // In a closed fan every neighbour is once next and once previous.
    for (uint32_t i = offsets[vertex]; i < offsets[vertex + 1]; ++i) {
      const Vec3f next = points[wedges[i].next] - here;
      gradient += cross(next, points[wedges[i].previous] - here);
      laplacian += next;
      unpaired ^= wedges[i].next ^ wedges[i].previous;
    }
    const float area = length(gradient);
    if (unpaired != 0 || area == 0) {
      shapes[vertex] = {};
      fluxes[vertex] = {};
      return;
    }
    const auto valence = static_cast<float>(offsets[vertex + 1] - offsets[vertex]);
    const Vec3f normal = gradient / area;
    const float curvature = dot(laplacian, normal) / valence;
    shapes[vertex] = {normal, laplacian / valence - normal * curvature};
    fluxes[vertex] = {curvature, area / valence};
  }
};

struct MoveVertex {
  PointsView<const float> original, current;
  DeviceView<const uint32_t> offsets;
  DeviceView<const Wedge> wedges;
  DeviceView<const VertexShape> shapes;
  DeviceView<const VertexFlux> fluxes;
  SmoothingOptions options;
  PointsView<float> next;

  /// The flux over an edge is weighted by the smaller capacity of its ends, so it is the same seen from both.
  KIGATA_HD float normal_move(size_t vertex) const {
    const VertexFlux own = fluxes[vertex];
    if (own.capacity == 0) return 0;
    float gained = 0;
    for (uint32_t i = offsets[vertex]; i < offsets[vertex + 1]; ++i) {
      const VertexFlux other = fluxes[wedges[i].next];
      gained +=
          (other.capacity < own.capacity ? other.capacity : own.capacity) * (own.curvature - other.curvature);
    }
    return gained / (own.capacity * static_cast<float>(offsets[vertex + 1] - offsets[vertex]));
  }

  KIGATA_HD void operator()(size_t vertex) const {
    // The stiffest mode of a triangle mesh is stable for a step below 8/9. The tangential step is small
    // because that move cuts corners, and so loses volume.
    constexpr float normal_step = 0.7F;
    constexpr float tangential_step = 0.1F;
    const VertexShape shape = shapes[vertex];
    const Vec3f move = (current[vertex] - original[vertex]) +
                       shape.normal * (normal_step * normal_move(vertex)) +
                       shape.tangential * tangential_step;
    const float strain = largest(
        abs(Vec3f{dot(options.tether[0], move), dot(options.tether[1], move), dot(options.tether[2], move)}));
    next.set(vertex, original[vertex] + (strain > 1 ? move / strain : move));
  }
};

struct OffsetVertex {
  DeviceView<const VertexShape> shapes;
  float distance;
  PointsView<float> points;

  KIGATA_HD void operator()(size_t vertex) const {
    points.set(vertex, points[vertex] + shapes[vertex].normal * distance);
  }
};

/// Moves `mesh` along the normals in `shapes` until it has the volume that `options` ask for.
template <class System>
void restore_volume(const Launcher<System>& launcher, DeviceMesh mesh,
                    const DeviceBuffer<VertexShape>& shapes, const SmoothingOptions& options) {
  const DeviceMemory& memory = launcher.memory();
  const Vec3d apex{memory.download_one(mesh.points.x, 0), memory.download_one(mesh.points.y, 0),
                   memory.download_one(mesh.points.z, 0)};
  // Newton's method: the area is the derivative of the volume by the offset.
  constexpr int newton_steps = 2;
  float offset = 0;
  for (int step = 0; step < newton_steps; ++step) {
    const Measures now = reduce::area_and_volume(launcher, mesh, apex);
    if (now.area == 0) return;
    const float wanted = offset + static_cast<float>((options.volume - now.volume) / now.area);
    const float allowed = std::clamp(wanted, -options.most_swell, options.most_swell);
    launcher.for_each(shapes.size(),
                      OffsetVertex{launcher.read(shapes), allowed - offset, launcher.write(mesh.points)});
    offset = allowed;
  }
}

template <class System>
DevicePoints volume_smoothing(const Launcher<System>& launcher, const DeviceMesh& mesh,
                              const SmoothingOptions& options) {
  const size_t count = mesh.points.size();
  DeviceIndexLists fans = adjacency::vertex_corners(launcher, mesh.corners, count);
  auto wedges = launcher.template allocate<Wedge>(fans.items.size());
  launcher.for_each(wedges.size(), ListWedge{launcher.read(mesh.corners), launcher.read(fans.items),
                                             launcher.write(wedges)});
  fans.items = {};

  auto shapes = launcher.template allocate<VertexShape>(count);
  auto fluxes = launcher.template allocate<VertexFlux>(count);
  DevicePoints smoothed = launcher.allocate_points(count);
  const DevicePoints* current = &mesh.points;
  for (int round = 0; round < options.rounds; ++round) {
    launcher.for_each(
        count, MeasureVertex{launcher.read(*current), launcher.read(fans.offsets), launcher.read(wedges),
                             launcher.write(shapes), launcher.write(fluxes)});
    // A move reads no position but its own, so it can work in place.
    launcher.for_each(
        count, MoveVertex{launcher.read(mesh.points), launcher.read(*current), launcher.read(fans.offsets),
                          launcher.read(wedges), launcher.read(shapes), launcher.read(fluxes), options,
                          launcher.write(smoothed)});
    current = &smoothed;
  }
  if (options.rounds > 0 && options.volume != 0)
    restore_volume(launcher, {smoothed, mesh.corners}, shapes, options);
  return *current;
}

}  // namespace kigata::relax
