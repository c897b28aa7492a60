// Cuts a mesh by many planes in one pass over its triangles, and measures the volume behind each.
//
// A vertex exactly on a plane counts as behind it. So every cut triangle has one edge that enters and one
// that leaves, and its neighbours agree: a plane through vertices is no special case.
#pragma once

#include <span>
#include <vector>

#include "kernels/adjacency/vertex_corners.h"
#include "kernels/core/errors.h"
#include "kernels/core/launcher.h"
#include "kernels/slice/planes.h"

namespace kigata::slice {

/// A triangle and its corners' heights along a normal.
struct TriangleHeights {
  Vec3<uint32_t> vertices;
  Vec3d heights;

  KIGATA_HD SectionSegment cut_at(double height) const {
    SectionSegment segment{};
    for (int corner = 0; corner < 3; ++corner) {
      const int next = corner == 2 ? 0 : corner + 1;
      if (heights[corner] > height && heights[next] <= height)
        segment.from = {vertices[next], vertices[corner]};
      if (heights[corner] <= height && heights[next] > height)
        segment.to = {vertices[corner], vertices[next]};
    }
    return segment;
  }
};

/// Planes come in runs of one normal and rising heights, so those that cut a triangle are found by bisection.
struct Slicer {
  PointsView<const float> points;
  DeviceView<const uint32_t> corners;
  DeviceView<const Plane> planes;
  DeviceView<const uint32_t> runs;  ///< The first plane of each run, and then the number of planes.

  KIGATA_HD uint32_t first_at_least(double height, uint32_t begin, uint32_t end) const {
    while (begin < end) {
      const uint32_t middle = (begin + end) / 2;
      if (planes[middle].height < height) {
        begin = middle + 1;
      } else {
        end = middle;
      }
    }
    return begin;
  }

  template <class Visit>
  KIGATA_HD void for_each_cut(size_t triangle, Visit&& visit) const {
    const Vec3<uint32_t> vertices{corners[3 * triangle], corners[3 * triangle + 1],
                                  corners[3 * triangle + 2]};
    for (size_t run = 0; run + 1 < runs.size(); ++run) {
      const Vec3d normal = planes[runs[run]].normal;
      const Vec3d heights{dot(normal, points[vertices.x].as<double>()),
                          dot(normal, points[vertices.y].as<double>()),
                          dot(normal, points[vertices.z].as<double>())};
      for (uint32_t plane = first_at_least(-largest(-heights), runs[run], runs[run + 1]);
           plane < runs[run + 1] && planes[plane].height < largest(heights); ++plane) {
        visit(plane, TriangleHeights{vertices, heights});
      }
    }
  }
};

struct CountCuts {
  Slicer slicer;
  DeviceView<uint32_t> counts;

  KIGATA_HD void operator()(size_t triangle) const {
    uint32_t count = 0;
    slicer.for_each_cut(triangle,
                        [&](uint32_t /*plane*/, const TriangleHeights& /*cut_triangle*/) { ++count; });
    counts[triangle] = count;
  }
};

struct EmitCuts {
  Slicer slicer;
  DeviceView<const uint32_t> offsets;
  DeviceView<SectionSegment> segments;
  DeviceView<uint32_t> planes;

  KIGATA_HD void operator()(size_t triangle) const {
    uint32_t at = offsets[triangle];
    slicer.for_each_cut(triangle, [&](uint32_t plane, const TriangleHeights& cut_triangle) {
      segments[at] = cut_triangle.cut_at(slicer.planes[plane].height);
      planes[at++] = plane;
    });
  }
};

template <class System>
DeviceSections slice_mesh(const Launcher<System>& launcher, const DeviceMesh& mesh,
                          std::span<const Plane> planes) {
  std::vector<uint32_t> starts;
  for (uint32_t i = 0; i <= planes.size(); ++i) {
    const bool goes_on = i > 0 && i < planes.size() && planes[i].normal == planes[i - 1].normal &&
                         planes[i].height >= planes[i - 1].height;
    if (!goes_on) starts.push_back(i);
  }
  const auto runs = launcher.memory().upload(HostBuffer<uint32_t>(std::span<const uint32_t>(starts)));
  const auto on_device = launcher.memory().upload(HostBuffer<Plane>(planes));
  const Slicer slicer{launcher.read(mesh.points), launcher.read(mesh.corners), launcher.read(on_device),
                      launcher.read(runs)};

  auto offsets = launcher.template allocate<uint32_t>(mesh.triangle_count());
  launcher.for_each(offsets.size(), CountCuts{slicer, launcher.write(offsets)});
  constexpr uint64_t most_segments = max_triangles_in_memory / 4;
  const uint64_t count = launcher.sum(offsets);
  if (count > most_segments) throw TooLarge("the sections have too many segments");
  launcher.exclusive_scan(offsets);
  auto segments = launcher.template allocate<SectionSegment>(count);
  auto plane_of = launcher.template allocate<uint32_t>(count);
  launcher.for_each(offsets.size(), EmitCuts{slicer, launcher.read(offsets), launcher.write(segments),
                                             launcher.write(plane_of)});
  return {segments, adjacency::vertex_corners(launcher, plane_of, planes.size())};
}

/// The divergence theorem with a field along `across`, which lies in the planes: it has no flux through a
/// cut, so no cap is needed.
struct FluxBehind {
  /// The triangles that one element sums for one plane. Fixed blocks keep the order of the additions fixed.
  static constexpr size_t block_triangles = 512;

  PointsView<const float> points;
  DeviceView<const uint32_t> corners;
  Vec3d normal, across, centre;
  DeviceView<const double> heights;
  DeviceView<double> sums;

  KIGATA_HD double flux(Vec3d a, Vec3d b, Vec3d c) const {
    return dot(cross(b - a, c - a), across) * dot((a + b + c) / 3 - centre, across) / 2;
  }

  /// Returns the flux through the tip that a plane cuts off a triangle, where `lone` is the only corner on
  /// its side.
  KIGATA_HD double tip(Vec3d lone, Vec3d next, Vec3d previous, double height) const {
    const double rise = height - dot(normal, lone);
    return flux(lone, lone + (next - lone) * (rise / dot(normal, next - lone)),
                lone + (previous - lone) * (rise / dot(normal, previous - lone)));
  }

  /// Returns the flux through the part behind a plane of the triangle whose corners start at `first`.
  KIGATA_HD double behind(size_t first, double height) const {
    const auto point = [&](size_t corner) { return points[corners[first + corner % 3]].as<double>(); };
    uint32_t sides = 0;
    for (size_t corner = 0; corner < 3; ++corner)
      sides |= (dot(normal, point(corner)) <= height ? 1U : 0U) << corner;
    if (sides == 0) return 0;
    const double whole = flux(point(0), point(1), point(2));
    if (sides == 7) return whole;
    const bool is_tip_behind = count_bits(sides) == 1;
    const uint32_t lone = lowest_bit(is_tip_behind ? sides : ~sides);
    const double part = tip(point(lone), point(lone + 1), point(lone + 2), height);
    return is_tip_behind ? part : whole - part;
  }

  KIGATA_HD void operator()(size_t i) const {
    const size_t first =
        static_cast<uint32_t>(i) / static_cast<uint32_t>(heights.size()) * 3 * block_triangles;
    const double height = heights[static_cast<uint32_t>(i) % static_cast<uint32_t>(heights.size())];
    double sum = 0;
    for (size_t at = first; at < first + 3 * block_triangles && at < corners.size(); at += 3)
      sum += behind(at, height);
    sums[i] = sum;
  }
};

template <class System>
std::vector<double> volumes_behind(const Launcher<System>& launcher, const DeviceMesh& mesh, Vec3d normal,
                                   std::span<const double> heights, Vec3d centre) {
  const auto on_device = launcher.memory().upload(HostBuffer<double>(heights));
  auto sums = launcher.template allocate<double>((mesh.triangle_count() / FluxBehind::block_triangles + 1) *
                                                 heights.size());
  if (sums.size() > UINT32_MAX) throw TooLarge("there are too many planes");
  // Any direction in the planes will do. It is made from an axis that is well away from the normal.
  const Vec3d across = normalized(cross(normal, std::abs(normal.x) < 0.9 ? Vec3d{1, 0, 0} : Vec3d{0, 0, 1}));
  launcher.for_each(sums.size(), FluxBehind{launcher.read(mesh.points), launcher.read(mesh.corners), normal,
                                            across, centre, launcher.read(on_device), launcher.write(sums)});
  std::vector<double> volumes(heights.size());
  const HostBuffer<double> parts = launcher.memory().download(sums);
  for (size_t i = 0; i < parts.size(); ++i) volumes[i % volumes.size()] += parts[i];
  return volumes;
}

}  // namespace kigata::slice
