#include "host/geometry/distance/surface_distance.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/mesh/sampling.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

HostBuffer<float> distances_to(const TriangleIndex& index, const Points& points, size_t most = SIZE_MAX) {
  HostBuffer<float> distances(std::min(points.size(), most));
  parallel_for_heavy(distances.size(), [&](size_t i) {
    distances[i] = index.nearest(points[i], INFINITY).value_or(NearestPoint{}).distance;
  });
  return distances;
}

Distances summary_of(const HostBuffer<float>& distances) {
  Distances sums;
  for (const double distance : distances)
    sums = {sums.mean + distance, sums.rms + distance * distance, std::max(sums.max, distance)};
  const auto count = static_cast<double>(distances.size());
  return {sums.mean / count, std::sqrt(sums.rms / count), sums.max};
}

Distances one_way(const Mesh& from, const Mesh& to, size_t samples, size_t vertices,
                  HostBuffer<float>& at_vertices) {
  const std::unique_ptr<TriangleIndex> index = index_triangles(to);
  at_vertices = distances_to(*index, from.points, vertices);
  if (from.corners.empty()) return summary_of(at_vertices);
  Distances distances = summary_of(distances_to(*index, sample_surface(from, samples).points));
  for (const uint32_t vertex : from.corners)
    distances.max = std::max<double>(distances.max, vertex < vertices ? at_vertices[vertex] : 0);
  return distances;
}

}  // namespace

SurfaceDistance surface_distance(const Mesh& first, const Mesh& second, size_t samples,
                                 size_t vertices_of_second) {
  SurfaceDistance result;
  const Distances there = result.both = result.from_first =
      one_way(first, second, samples, SIZE_MAX, result.at_vertices);
  if (first.corners.empty()) return result;
  HostBuffer<float> unused;
  const Distances back = result.from_second = one_way(second, first, samples, vertices_of_second, unused);
  result.both = {(there.mean + back.mean) / 2, std::hypot(there.rms, back.rms) / std::sqrt(2),
                 std::max(there.max, back.max)};
  return result;
}

}  // namespace kigata
