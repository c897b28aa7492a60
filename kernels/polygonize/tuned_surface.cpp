// Two passes. The first reads each voxel once and, while a slice is still in cache, notes all that the
// second needs: the case of each surface cell, and the place and crossing of each vertex. That gives exact
// sizes, so the second writes the mesh in place and never looks at a voxel.
#include "kernels/polygonize/tuned_surface.h"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <atomic>
#include <vector>

#include "kernels/core/errors.h"
#include "kernels/core/parallel.h"
#include "kernels/polygonize/layer_scanner.h"
#include "kernels/polygonize/vector_loops.h"

namespace kigata::polygonize {
namespace {

using Scanners = tbb::enumerable_thread_specific<LayerScanner>;

// A task classifies one slice more than it has layers, so tasks are long, yet enough to balance the load.
uint32_t layers_per_task(const Field& field) {
  constexpr size_t tasks_per_thread = 4;
  constexpr size_t least_voxels = 1 << 16;
  constexpr size_t least_layers = 2;
  constexpr size_t ample_layers = 16;
  const size_t balanced = std::min(field.size.z / (tasks_per_thread * thread_count()), ample_layers);
  return static_cast<uint32_t>(std::max({balanced, least_voxels / field.size.slice_voxels(), least_layers}));
}

/// One entry a layer, and an empty one after them.
std::vector<LayerNotes> scan_layers(const Field& field, Scanners& scanners, uint64_t max_triangles) {
  const LayerRange range(field);
  const uint32_t step = layers_per_task(field);
  std::vector<LayerNotes> layers(range.end + 1);
  std::atomic<uint64_t> corners = 0;
  parallel_tasks((range.end - range.first + step - 1) / step, [&](size_t task) {
    LayerScanner& scanner = scanners.local();
    const uint32_t first = range.first + static_cast<uint32_t>(task) * step;
    scanner.start_at(first);
    for (uint32_t layer = first; layer < std::min(first + step, range.end); ++layer) {
      layers[layer] = scanner.scan_next();
      corners += layers[layer].corner_count;
      if (corners / 3 > max_triangles) {
        throw TooLarge("the surface has too many triangles");
      }
    }
  });
  return layers;
}

/// Where a layer's output begins: its first vertex along each axis, and its first corner.
struct LayerStart {
  uint32_t vertex[3];
  size_t corner;
};

std::vector<LayerStart> number_layers(const std::vector<LayerNotes>& layers) {
  std::vector<LayerStart> starts(layers.size());
  uint32_t vertex = 0;
  size_t corner = 0;
  for (size_t layer = 0; layer < layers.size(); ++layer) {
    for (size_t axis = 0; axis < 3; ++axis) {
      starts[layer].vertex[axis] = vertex;
      vertex += static_cast<uint32_t>(layers[layer].sites[axis].size());
    }
    starts[layer].corner = corner;
    corner += layers[layer].corner_count;
  }
  return starts;
}

/// A slab has too few vertices for a huge page for each coordinate, and small pages cost more to touch than
/// the vertices do to compute. So the three share a block.
Points allocate_points(size_t count) {
  constexpr size_t page = huge_page_bytes / sizeof(float);
  if (count >= page || 3 * count < page / 2) return Points::with_size(count);
  const HostBuffer<float> block(std::max(3 * count, page));
  return {block.share(0, count), block.share(count, count), block.share(2 * count, count)};
}

}  // namespace

TunedSurface extract_tuned_surface(const Field& field, const std::byte* voxels, uint64_t max_triangles) {
  Scanners scanners([&] { return LayerScanner(field, voxels); });
  const std::vector<LayerNotes> layers = scan_layers(field, scanners, max_triangles);
  const std::vector<LayerStart> starts = number_layers(layers);

  const uint32_t vertex_count = starts.back().vertex[0];
  TunedSurface surface{allocate_points(vertex_count), HostBuffer<uint32_t>(starts.back().corner),
                       field.closed_above ? 0 : vertex_count - starts[field.size.z].vertex[0]};
  const HostBuffer<LayerFrame> frames = layer_frames(field.placement);
  parallel_tasks(frames.size(), [&](size_t layer) {
    const LayerNotes& notes = layers[layer];
    const auto& [x, y, z] = starts[layer].vertex;
    const auto& above = starts[layer + 1].vertex;
    // A cursor runs through its whole plane. The padding row has no vertices, so both rows start together.
    write_triangles(notes.cases, triangle_table(field.placement.mirrored).data(),
                    {x, x, above[0], above[0], y, above[1], z, z},
                    {surface.corners.data() + starts[layer].corner, notes.corner_count});
    for (uint32_t axis = 0; axis < 3; ++axis) {
      write_vertices(frames[layer], axis, notes.sites[axis], notes.crossings[axis], surface.points,
                     starts[layer].vertex[axis]);
    }
  });
  return surface;
}

}  // namespace kigata::polygonize
