#include "host/geometry/section/loop.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/primitives/triangle_maths.h"

namespace kigata {
namespace {

void for_each_side(const SectionLoop& loop, const auto& visit) {
  for (size_t i = 1; i < loop.points.size(); ++i) visit(loop.points[i - 1], loop.points[i]);
  if (loop.is_closed && !loop.points.empty()) visit(loop.points.back(), loop.points.front());
}

}  // namespace

Vec3d SectionLoop::centre() const {
  Vec3d sum{};
  for_each_side(*this, [&](Vec3d a, Vec3d b) { sum += (a + b) * length(b - a); });
  return sum / (2 * perimeter);
}

double SectionLoop::distance_to(Vec3d point) const {
  double least = INFINITY;
  for_each_side(*this, [&](Vec3d a, Vec3d b) {
    least = std::min(least, length(nearest_on_segment(point, a, b) - point));
  });
  return least;
}

SectionLoop measured_loop(std::vector<Vec3d> points, bool is_closed, Vec3d normal) {
  points.erase(std::ranges::unique(points).begin(), points.end());
  SectionLoop loop{std::move(points), is_closed};
  for_each_side(loop, [&](Vec3d a, Vec3d b) {
    loop.perimeter += length(b - a);
    if (is_closed) loop.area += dot(cross(a - loop.points[0], b - a), normal) / 2;
  });
  loop.girth = tape_round(loop.points, normal);
  return loop;
}

/// Andrew, "Another Efficient Algorithm for Convex Hulls in Two Dimensions".
double tape_round(std::span<const Vec3d> points, Vec3d normal) {
  using Flat = std::pair<double, double>;
  const Vec3d u = normalized(cross(normal, std::abs(normal.x) < 0.9 ? Vec3d{1, 0, 0} : Vec3d{0, 1, 0}));
  const Vec3d v = cross(normal, u);
  std::vector<Flat> sorted(points.size());
  std::ranges::transform(points, sorted.begin(),
                         [&](Vec3d point) { return Flat(dot(point, u), dot(point, v)); });
  std::ranges::stable_sort(sorted);  // Merging is fastest on a loop's long runs.

  double perimeter = 0;
  std::vector<Flat> hull;
  for (const double side : {1, -1}) {
    hull.clear();
    for (const auto& [x, y] : sorted) {
      while (hull.size() >= 2) {
        const auto [ax, ay] = hull[hull.size() - 2];
        if (side * ((hull.back().first - ax) * (y - ay) - (hull.back().second - ay) * (x - ax)) > 0) break;
        hull.pop_back();
      }
      hull.emplace_back(x, y);
    }
    for (size_t i = 1; i < hull.size(); ++i)
      perimeter += std::hypot(hull[i].first - hull[i - 1].first, hull[i].second - hull[i - 1].second);
  }
  return perimeter;
}

Vec3d position_of(EdgeCut cut, const Points& points, const Plane& plane) {
  const Vec3d behind = points[cut.behind].as<double>();
  const Vec3d along = points[cut.before].as<double>() - behind;
  return behind + along * ((plane.height - dot(plane.normal, behind)) / dot(plane.normal, along));
}

}  // namespace kigata
