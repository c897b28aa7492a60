// Vertex clustering: the vertices in each cell of a grid, about as fine as the pixels, merge into their mean,
// and triangles that lose a side are dropped. That may break the topology, which a picture does not need.
#include "host/render/tracing/miniature.h"

#include <unordered_map>

#include "host/geometry/mesh/point_search.h"
#include "host/render/tracing/render.h"

namespace kigata {
namespace {

constexpr int miniature_pixels = 112;

}  // namespace

void Miniature::add(const Mesh& piece) {
  if (piece.points.size() == 0) return;
  box_ = box_.with(bounding_box(piece.points));
  const auto per_cell =
      static_cast<float>(0.7 * miniature_pixels / std::max(largest(box_.high - box_.low), 1e-20));
  std::unordered_map<uint32_t, uint32_t> cells;
  std::vector<Vec3f> sums;
  std::vector<float> counts;
  std::vector<uint32_t> numbers(piece.points.size());
  for (size_t i = 0; i < numbers.size(); ++i) {
    const Vec3<uint32_t> cell = ((piece.points[i] - box_.low.as<float>()) * per_cell).as<uint32_t>();
    numbers[i] = cells.try_emplace(cell.x << 16 | cell.y << 8 | cell.z, static_cast<uint32_t>(sums.size()))
                     .first->second;
    sums.resize(cells.size());
    counts.resize(cells.size());
    sums[numbers[i]] += piece.points[i];
    ++counts[numbers[i]];
  }
  for (size_t i = 0; i < sums.size(); ++i) sums[i] = sums[i] / counts[i];
  std::vector<uint32_t> corners;
  for (size_t i = 0; i < piece.corners.size(); i += 3) {
    const std::array merged{numbers[piece.corners[i]], numbers[piece.corners[i + 1]],
                            numbers[piece.corners[i + 2]]};
    if (merged[0] != merged[1] && merged[1] != merged[2] && merged[2] != merged[0])
      corners.insert(corners.end(), merged.begin(), merged.end());
  }
  pieces_.push_back({.points = points_from(sums),
                     .corners = HostBuffer<uint32_t>(std::span<const uint32_t>(corners)),
                     .space = piece.space});
}

Picture Miniature::picture() {
  Picture picture = render_preview(join(std::move(pieces_)), {}, miniature_pixels, false);
  picture.mm_per_pixel = 0;
  return picture;
}

}  // namespace kigata
