#include "host/cut/clip.h"

#include <algorithm>
#include <map>

#include "host/cut/cap.h"
#include "host/mesh/linked_mesh.h"
#include "host/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Each vertex's height over the plane, after moving that to the middle of the widest gap near it.
std::vector<double> heights_over(const Mesh& mesh, Plane plane) {
  std::vector<double> heights(mesh.points.size());
  parallel_for(heights.size(),
               [&](size_t i) { heights[i] = dot(plane.normal, mesh.position(i)) - plane.height; });
  const Box box = bounding_box(mesh.points);
  const double play = 1e-5 * largest(max(abs(box.low), abs(box.high)));
  std::vector<double> close{-play, play};
  std::ranges::copy_if(heights, std::back_inserter(close),
                       [&](double height) { return std::abs(height) < play; });
  std::ranges::sort(close);
  size_t widest = 1;
  for (size_t i = 2; i < close.size(); ++i) {
    if (close[i] - close[i - 1] >= close[widest] - close[widest - 1]) widest = i;
  }
  for (double& height : heights) height -= (close[widest - 1] + close[widest]) / 2;
  return heights;
}

class Clipper {
 public:
  Clipper(const Mesh& mesh, std::vector<double> heights) : mesh_(mesh), heights_(std::move(heights)) {
    for (uint32_t first = 0; first < mesh.corners.size(); first += 3) add_triangle(first);
  }

  Mesh capped(Vec3d normal) {
    const std::vector<uint32_t> caps = cap_loops(all_points(), closed_loops(), normal, new_points_);
    corners_.insert(corners_.end(), caps.begin(), caps.end());
    Mesh result{all_points(), HostBuffer<uint32_t>(std::span<const uint32_t>(corners_)), mesh_.origin,
                mesh_.unit_mm, mesh_.space};
    if (!mesh_.colours.empty()) {
      result.colours = HostBuffer<Colour>(result.points.size(), mesh_.colours[0]);
      std::ranges::copy(mesh_.colours, result.colours.begin());
      for (const auto& [ends, vertex] : cuts_) result.colours[vertex] = mesh_.colours[ends.first];
    }
    return without_collapsed_triangles(result);
  }

 private:
  bool is_behind(uint32_t corner) const { return heights_[mesh_.corners[corner]] <= 0; }

  void add_triangle(uint32_t first) {
    const int behind = static_cast<int>(is_behind(first)) + static_cast<int>(is_behind(first + 1)) +
                       static_cast<int>(is_behind(first + 2));
    if (behind == 3) corners_.insert(corners_.end(), &mesh_.corners[first], &mesh_.corners[first] + 3);
    if (behind == 0 || behind == 3) return;

    uint32_t lone = first;
    while (is_behind(lone) != (behind == 1)) ++lone;
    const uint32_t a = mesh_.corners[lone];
    const uint32_t b = mesh_.corners[next_corner(lone)];
    const uint32_t c = mesh_.corners[previous_corner(lone)];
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
        cuts_.try_emplace({behind, before}, static_cast<uint32_t>(mesh_.points.size() + new_points_.size()));
    if (is_new) {
      const Vec3d start = mesh_.points[behind].as<double>();
      const double share = heights_[behind] / (heights_[behind] - heights_[before]);
      new_points_.push_back((start + (mesh_.points[before].as<double>() - start) * share).as<float>());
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

  Points all_points() const {
    const size_t old = mesh_.points.size();
    Points points = Points::with_size(old + new_points_.size());
    parallel_for(points.size(),
                 [&](size_t i) { points.set(i, i < old ? mesh_.points[i] : new_points_[i - old]); });
    return points;
  }

  const Mesh& mesh_;
  std::vector<double> heights_;
  std::vector<uint32_t> corners_;
  std::vector<Vec3f> new_points_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> cuts_;  ///< The new vertex on each edge that is cut.
  std::map<uint32_t, uint32_t> rim_;  ///< From each new vertex to the next round its cap.
};

}  // namespace

Mesh clip(const Mesh& mesh, Plane plane) {
  std::vector<double> heights = heights_over(mesh, plane);
  if (std::ranges::none_of(heights, [](double height) { return height > 0; })) return share(mesh);
  Mesh result = Clipper(mesh, std::move(heights)).capped(plane.normal);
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
