// Each edge that is cut gets one new vertex, which both its triangles share, and each cut triangle adds one
// directed segment to the rim. On a closed manifold every new vertex so starts one segment and ends another,
// and the segments chain into loops by their vertex numbers, with no comparison of positions.
#include "host/methods/cut/clip.h"

#include <algorithm>
#include <map>

#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/weld.h"
#include "host/methods/cut/cap.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

Points with_more(const Points& old, std::span<const Vec3f> more) {
  Points points = Points::with_size(old.size() + more.size());
  parallel_for(points.size(),
               [&](size_t i) { points.set(i, i < old.size() ? old[i] : more[i - old.size()]); });
  return points;
}

class Clipper {
 public:
  Clipper(const Points& points, std::span<const uint32_t> corners, std::span<const double> heights)
      : points_(points), given_(corners), heights_(heights) {}

  Clipping finish() {
    for (uint32_t first = 0; first < given_.size(); first += 3) {
      add_triangle(first);
      sources_.resize(new_points_.size(), first / 3);
    }
    return {with_more(points_, new_points_), std::move(corners_), closed_loops(), std::move(sources_)};
  }

 private:
  bool is_behind(uint32_t corner) const { return heights_[given_[corner]] <= 0; }

  void add_triangle(uint32_t first) {
    const int behind = static_cast<int>(is_behind(first)) + static_cast<int>(is_behind(first + 1)) +
                       static_cast<int>(is_behind(first + 2));
    if (behind == 3) corners_.insert(corners_.end(), &given_[first], &given_[first] + 3);
    if (behind == 0 || behind == 3) return;

    uint32_t lone = first;
    while (is_behind(lone) != (behind == 1)) ++lone;
    const uint32_t a = given_[lone];
    const uint32_t b = given_[next_corner(lone)];
    const uint32_t c = given_[previous_corner(lone)];
    const uint32_t ab = cut_between(a, b);
    const uint32_t ac = cut_between(a, c);
    if (behind == 1) {
      corners_.insert(corners_.end(), {a, ab, ac});
      rim_.emplace(ac, ab);
    } else {
      corners_.insert(corners_.end(), {ab, b, c, ab, c, ac});
      rim_.emplace(ab, ac);
    }
  }

  uint32_t cut_between(uint32_t behind, uint32_t before) {
    if (heights_[behind] > 0) std::swap(behind, before);
    const auto [cut, is_new] =
        cuts_.try_emplace({behind, before}, static_cast<uint32_t>(points_.size() + new_points_.size()));
    if (is_new) {
      const Vec3d start = points_[behind].as<double>();
      const double fraction = heights_[behind] / (heights_[behind] - heights_[before]);
      new_points_.push_back((start + (points_[before].as<double>() - start) * fraction).as<float>());
    }
    return cut->second;
  }

  /// Uses up the rim. Where an open surface was cut, the rim has ends, and gets no cap.
  std::vector<Loop> closed_loops() {
    std::vector<Loop> loops;
    while (!rim_.empty()) {
      Loop loop{rim_.begin()->first};
      while (const auto step = rim_.extract(loop.back())) loop.push_back(step.mapped());
      if (loop.size() > 3 && loop.front() == loop.back()) loops.emplace_back(loop.begin() + 1, loop.end());
    }
    return loops;
  }

  const Points& points_;
  std::span<const uint32_t> given_;
  std::span<const double> heights_;
  std::vector<uint32_t> sources_;
  std::vector<uint32_t> corners_;
  std::vector<Vec3f> new_points_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> cuts_;  ///< The new vertex on each edge that is cut.
  std::map<uint32_t, uint32_t> rim_;  ///< From each new vertex to the next round its cap.
};

}  // namespace

std::vector<double> heights_over(const Mesh& mesh, Plane plane) {
  std::vector<double> heights(mesh.points.size());
  parallel_for(heights.size(),
               [&](size_t i) { heights[i] = dot(plane.normal, mesh.position(i)) - plane.height; });
  const Box box = bounding_box(mesh.points);
  // About a hundred units in the last place of a float, so that there is a gap which outlasts rounding.
  constexpr double relative_leeway = 1e-5;
  const double leeway = relative_leeway * largest(max(abs(box.low), abs(box.high)));
  std::vector<double> close{-leeway, leeway};
  std::ranges::copy_if(heights, std::back_inserter(close),
                       [&](double height) { return std::abs(height) < leeway; });
  std::ranges::sort(close);
  size_t widest = 1;
  for (size_t i = 2; i < close.size(); ++i) {
    if (close[i] - close[i - 1] >= close[widest] - close[widest - 1]) widest = i;
  }
  for (double& height : heights) height -= (close[widest - 1] + close[widest]) / 2;
  return heights;
}

Clipping clip_triangles(const Points& points, std::span<const uint32_t> corners,
                        std::span<const double> heights) {
  return Clipper(points, corners, heights).finish();
}

std::vector<uint32_t> cap_rims(Clipping& clipping, Vec3d normal) {
  std::vector<Vec3f> extra;
  std::vector<uint32_t> caps = cap_loops(clipping.points, clipping.rims, normal, extra);
  if (!extra.empty()) clipping.points = with_more(clipping.points, extra);
  return caps;
}

Mesh clip(const Mesh& mesh, Plane plane) {
  const std::vector<double> heights = heights_over(mesh, plane);
  if (std::ranges::none_of(heights, [](double height) { return height > 0; })) return share(mesh);
  Clipping clipping = clip_triangles(mesh.points, mesh.corners, heights);
  std::ranges::copy(cap_rims(clipping, plane.normal), std::back_inserter(clipping.corners));
  Mesh result{std::move(clipping.points), HostBuffer<uint32_t>(std::span<const uint32_t>(clipping.corners)),
              mesh.origin, mesh.unit_mm, mesh.space};
  if (!mesh.colours.empty()) {
    result.colours = HostBuffer<Colour>(result.points.size(), mesh.colours[0]);
    std::ranges::copy(mesh.colours, result.colours.begin());
    for (size_t i = 0; i < clipping.sources.size(); ++i)
      result.colours[mesh.points.size() + i] = mesh.colours[mesh.corners[size_t{3} * clipping.sources[i]]];
  }
  result = without_collapsed_triangles(result);
  separate_coincident_vertices(result);
  return result;
}

Mesh crop(const Mesh& mesh, const Box& box) {
  Mesh result = link_triangles(mesh).mesh;
  for (const Vec3d axis : {Vec3d{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}) {
    result = clip(clip(result, {axis, dot(axis, box.high)}), {-axis, -dot(axis, box.low)});
  }
  return result;
}

}  // namespace kigata
