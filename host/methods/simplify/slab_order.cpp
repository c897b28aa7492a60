// A counting sort of each part's triangles by their position along the mesh's longest axis. It is skipped if
// a sample shows the mesh to be in such an order already. The numbers here were chosen by trial.
#include "host/methods/simplify/slab_order.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Whether triangles that are close in the list have close vertex numbers, and their vertices too.
bool is_banded(const Mesh& mesh) {
  constexpr size_t bands = 30;
  constexpr size_t sample_count = 500;
  constexpr size_t one_stray_in = 20;
  const size_t width = mesh.points.size() / bands;
  size_t tried = 0;
  size_t wide = 0;
  for (size_t i = 0; i < mesh.triangle_count(); i += mesh.triangle_count() / sample_count + 1, ++tried) {
    const size_t expected = i * mesh.points.size() / mesh.triangle_count();
    const auto [low, high] =
        std::minmax({mesh.corners[3 * i], mesh.corners[3 * i + 1], mesh.corners[3 * i + 2]});
    wide += high - low > width || high + width < expected || low > expected + width ? 1 : 0;
  }
  return wide <= tried / one_stray_in;
}

}  // namespace

Mesh in_slab_order(const Mesh& mesh) {
  constexpr size_t layers = 4096;
  if (is_banded(mesh)) return share(mesh);
  const Box box = bounding_box(mesh.points);
  const Vec3d size = box.high - box.low;
  const int axis = size.z == largest(size) ? 2 : (size.y == largest(size) ? 1 : 0);
  const auto layer_of = [&](size_t triangle) {
    return static_cast<size_t>((mesh.points[mesh.corners[3 * triangle]][axis] - box.low[axis]) /
                               (size[axis] + 1e-30) * (layers - 1));
  };

  Mesh sorted = share(mesh);
  sorted.corners = HostBuffer<uint32_t>(mesh.corners.size());
  sorted.polygons = {};
  parallel_tasks(std::max<size_t>(mesh.parts.size(), 1), [&](size_t part) {
    const size_t first = part == 0 ? 0 : mesh.parts[part].first_triangle;
    std::vector<size_t> places(layers, 0);
    for (size_t i = first; i < mesh.end_of_part(part); ++i) ++places[layer_of(i)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), first);
    for (size_t i = first; i < mesh.end_of_part(part); ++i)
      std::copy_n(&mesh.corners[3 * i], 3, &sorted.corners[3 * places[layer_of(i)]++]);
  });
  return sorted;
}

}  // namespace kigata
