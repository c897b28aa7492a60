#include "host/methods/surface/surface_layers.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The first number from `first` up to `end` that is past some mark, or `end`. All after it must be past too.
template <class Predicate>
size_t first_past(size_t first, size_t end, const Predicate& is_past) {
  while (first < end) {
    const size_t middle = first + (end - first) / 2;
    if (is_past(middle)) {
      end = middle;
    } else {
      first = middle + 1;
    }
  }
  return first;
}

/// A mesh of `corners`, which use only the `count` points from `first`.
Mesh copy_of_stretch(const Points& points, size_t first, size_t count, std::span<const uint32_t> corners) {
  const auto copy = [&](const HostBuffer<float>& axis) { return axis.share(first, count).clone(); };
  Mesh mesh{{copy(points.x), copy(points.y), copy(points.z)}, HostBuffer<uint32_t>(corners.size())};
  const auto shift = static_cast<uint32_t>(first);
  const auto limit = static_cast<uint32_t>(count);
  uint32_t strays = 0;
  std::ranges::transform(corners, mesh.corners.begin(), [&strays, shift, limit](uint32_t vertex) {
    strays |= static_cast<uint32_t>(vertex - shift >= limit);
    return vertex - shift;
  });
  if (strays != 0) throw std::logic_error("a surface is not in the order of its slices");
  return mesh;
}

}  // namespace

LayerCutter::LayerCutter(const Geometry& geometry)
    : normal_(normalized(cross(geometry.column_step, geometry.row_step))),
      mean_spacing_(dot(normal_, geometry.mean_slice_step())) {
  if (mean_spacing_ < 0) normal_ = -normal_;
  mean_spacing_ = std::abs(mean_spacing_);
  for (int64_t slice = -1; slice <= geometry.size.z; ++slice)
    heights_.push_back(dot(normal_, geometry.plane_origin(slice)));
  double least_spacing = INFINITY;
  for (size_t i = 1; i < heights_.size(); ++i)
    least_spacing = std::min(least_spacing, heights_[i] - heights_[i - 1]);
  // A vertex between slices keeps the margin from both, and rounding moves no vertex by half of it.
  tolerance_ = vertex_margin(geometry) * least_spacing / 2;
}

void LayerCutter::cut(const MeshPiece& piece, const std::function<void(SurfaceLayer)>& sink) {
  const Points& points = piece.mesh.points;
  const HostBuffer<uint32_t>& corners = piece.mesh.corners;
  const auto height_of = [&](size_t vertex) { return dot(normal_, points[vertex].as<double>()); };
  // A layer's vertices start at `first`, with those in its lower slice. Those from `rising` on are above
  // that.
  size_t first = 0;
  size_t triangle = 0;
  for (size_t rising = std::exchange(shared_vertices_, piece.shared_vertices); rising < points.size();) {
    const auto top =
        std::lower_bound(heights_.begin() + 1, heights_.end() - 1, height_of(rising) - tolerance_);
    const size_t end =
        first_past(rising + 1, points.size(), [&](size_t i) { return height_of(i) > *top + tolerance_; });
    const size_t in_top =
        end == points.size()
            ? piece.own_vertices()
            : first_past(rising, end, [&](size_t i) { return height_of(i) >= *top - tolerance_; });
    const size_t end_triangle = first_past(triangle, piece.mesh.triangle_count(), [&](size_t i) {
      return std::max({corners[3 * i], corners[3 * i + 1], corners[3 * i + 2]}) >= end;
    });
    Mesh mesh = copy_of_stretch(points, first, end - first,
                                std::span(corners).subspan(3 * triangle, 3 * (end_triangle - triangle)));
    sink({{std::move(mesh), static_cast<uint32_t>(end - in_top)}, *(top - 1), *top});
    first = in_top;
    rising = end;
    triangle = end_triangle;
  }
}

MeshPiece join_pieces(std::span<const MeshPiece* const> pieces) {
  std::vector<size_t> first_vertices{0};
  std::vector<size_t> first_corners{0};
  for (const MeshPiece* const piece : pieces) {
    first_vertices.push_back(first_vertices.back() + piece->own_vertices());
    first_corners.push_back(first_corners.back() + piece->mesh.corners.size());
  }
  const uint32_t shared = pieces.back()->shared_vertices;
  first_vertices.back() += shared;
  Mesh joined{Points::with_size(first_vertices.back()), HostBuffer<uint32_t>(first_corners.back())};
  parallel_tasks(pieces.size(), [&](size_t i) {
    const Mesh& mesh = pieces[i]->mesh;
    const auto first = static_cast<uint32_t>(first_vertices[i]);
    for (const auto axis : {&Points::x, &Points::y, &Points::z})
      std::copy_n((mesh.points.*axis).data(), first_vertices[i + 1] - first,
                  (joined.points.*axis).data() + first);
    std::ranges::transform(mesh.corners, joined.corners.data() + first_corners[i],
                           [first](uint32_t vertex) { return vertex + first; });
  });
  return {std::move(joined), shared};
}

}  // namespace kigata
