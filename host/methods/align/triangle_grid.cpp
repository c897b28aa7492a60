#include "host/methods/align/triangle_grid.h"

#include <numeric>
#include <utility>

#include "host/geometry/primitives/triangle_maths.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

BoxGrid grid_for(const Mesh& mesh) {
  // A triangle is then in about two cells, and a cell that the surface passes through has about forty.
  constexpr float boxes_per_side = 3.5;
  HostBuffer<uint32_t> all(mesh.triangle_count());
  std::iota(all.begin(), all.end(), 0);
  return BoxGrid::fitted(TriangleReader(mesh), all, all_of_space, boxes_per_side, 4 * all.size());
}

}  // namespace

TriangleGrid::TriangleGrid(const Mesh& mesh) : mesh_(mesh), grid_(grid_for(mesh)) {
  // A triangle's first cell, and how many more it reaches along each axis.
  struct Cover {
    uint32_t first;
    Vec3<uint16_t> more;
  };
  const TriangleReader reader(mesh);
  HostBuffer<Cover> covers(mesh.triangle_count());
  parallel_for(covers.size(), [&](size_t i) {
    const auto [first, last] = grid_.cells_of(reader.box(i));
    const Int4 more = last - first;
    covers[i] = {grid_.number(first), Vec3<int32_t>{more[0], more[1], more[2]}.as<uint16_t>()};
  });
  const auto for_each_entry = [&, row = grid_.row_step(), layer = grid_.layer_step()](const auto& visit) {
    for (uint32_t triangle = 0; triangle < covers.size(); ++triangle) {
      const auto [first, more] = covers[triangle];
      visit(first, triangle);
      if ((more.x | more.y | more.z) == 0) continue;
      for (uint32_t z = 0; z <= more.z; ++z) {
        for (uint32_t y = 0; y <= more.y; ++y) {
          for (uint32_t x = y + z == 0 ? 1 : 0; x <= more.x; ++x)
            visit(first + z * layer + y * row + x, triangle);
        }
      }
    }
  };
  HostBuffer<uint32_t>& offsets = triangles_.offsets = HostBuffer<uint32_t>(grid_.size() + 2, 0);
  for_each_entry([&](uint32_t cell, uint32_t) { ++offsets[cell + 2]; });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  triangles_.items = HostBuffer<uint32_t>(offsets[grid_.size() + 1]);
  for_each_entry([&](uint32_t cell, uint32_t triangle) { triangles_.items[offsets[cell + 1]++] = triangle; });
  offsets.truncate(grid_.size() + 1);
}

std::optional<NearestPoint> TriangleGrid::nearest(Vec3f point, float reach) const {
  const TriangleReader reader(mesh_);
  const Float4 centre{point.x, point.y, point.z, 0};
  NearestPoint best{{}, UINT32_MAX, reach};
  const auto search = [&](uint32_t cell) {
    for (const uint32_t triangle : triangles_[cell]) {
      const FloatBox box = reader.box(triangle);
      const Float4 gap = lane_max(lane_max(box.low - centre, centre - box.high), Float4{});
      if (gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2] > best.distance * best.distance) continue;
      const Vec3d closest = nearest_on_triangle(point.as<double>(), in_double(mesh_.triangle(triangle)));
      const auto distance = static_cast<float>(length(closest - point.as<double>()));
      if (std::pair(distance, triangle) < std::pair(best.distance, best.triangle))
        best = {closest.as<float>(), triangle, distance};
    }
  };
  // The point's own cell mostly has the answer, and then few others are near enough to need a look.
  const uint32_t own = grid_.number(grid_.cell_of(centre));
  search(own);
  BoxGrid::for_each(grid_.cells_of({centre - best.distance, centre + best.distance}), [&](Int4 cell) {
    if (grid_.number(cell) != own) search(grid_.number(cell));
  });
  return best.triangle == UINT32_MAX ? std::nullopt : std::optional(best);
}

}  // namespace kigata
