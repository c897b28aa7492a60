// Each triangle is rasterised onto the grid's columns along z, and records where a column passes through it:
// +1 going in and -1 going out. The running sum up a column is the winding number, and a point is inside
// where that is not zero. The rasterisation is in integers with a tie rule, so that a column meets a closed
// surface exactly as often inwards as outwards, and the sum is back at zero before the next column starts.
#include "host/geometry/rays/winding.h"

#include <algorithm>
#include <cmath>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Vertices are rounded to whole units, so that a column's test against an edge is exact. With 100,000 steps
/// each way, coordinates take 30 bits and their products fit in 64.
constexpr int64_t units_per_step = 4096;

struct Rounded {
  int64_t x, y;
  double z;
};

int64_t twice_area(const Rounded& a, const Rounded& b, const Rounded& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// A column right on an edge goes to just one of the two triangles there.
bool is_left_of(const Rounded& a, const Rounded& b, int64_t area) {
  return area > 0 || (area == 0 && std::pair(a.y, b.x) > std::pair(b.y, a.x));
}

int32_t step_below(double units) { return static_cast<int32_t>(std::floor(units / units_per_step)); }

}  // namespace

WindingGrid::WindingGrid(const Mesh& mesh, double step) {
  const Box box = bounding_box(mesh.points);
  first_x_ = static_cast<int32_t>(std::floor(box.low.x / step)) - 1;
  by_x_.resize(static_cast<size_t>((box.high.x - box.low.x) / step) + 4);
  for (size_t i = 0; i < mesh.triangle_count(); ++i) add_triangle(mesh.triangle(i), step);
  parallel_for_heavy(by_x_.size(), [&](size_t x) {
    std::vector<Crossing>& crossings = by_x_[x].crossings;
    std::ranges::sort(crossings, {},
                      [](const Crossing& crossing) { return std::pair(crossing.y, crossing.above); });
    for (size_t i = 1; i < crossings.size(); ++i) crossings[i].winding += crossings[i - 1].winding;
    for (uint32_t i = 0; i < crossings.size(); ++i)
      by_x_[x].starts.resize(static_cast<size_t>(crossings[i].y - crossings[0].y) + 1, i);
    by_x_[x].starts.push_back(static_cast<uint32_t>(crossings.size()));
  });
}

void WindingGrid::add_triangle(const std::array<Vec3f, 3>& triangle, double step) {
  const auto rounded = [&](Vec3f point) {
    return Rounded{std::llround(point.x / step * units_per_step),
                   std::llround(point.y / step * units_per_step), point.z / step};
  };
  const Rounded a = rounded(triangle[0]);
  Rounded b = rounded(triangle[1]);
  Rounded c = rounded(triangle[2]);
  const int64_t area = twice_area(a, b, c);
  if (area == 0) return;
  if (area < 0) std::swap(b, c);

  const auto [left, right] = std::minmax({a.x, b.x, c.x});
  const auto [front, back] = std::minmax({a.y, b.y, c.y});
  for (int32_t x = -step_below(static_cast<double>(-left)); x * units_per_step <= right; ++x) {
    for (int32_t y = -step_below(static_cast<double>(-front)); y * units_per_step <= back; ++y) {
      const Rounded column{x * units_per_step, y * units_per_step, 0};
      const Vec3<int64_t> weights{twice_area(b, c, column), twice_area(c, a, column),
                                  twice_area(a, b, column)};
      if (!is_left_of(b, c, weights.x) || !is_left_of(c, a, weights.y) || !is_left_of(a, b, weights.z))
        continue;
      const double z = dot(weights.as<double>(), Vec3d{a.z, b.z, c.z}) / static_cast<double>(std::abs(area));
      by_x_[static_cast<size_t>(x - first_x_)].crossings.push_back(
          {y, static_cast<int32_t>(std::ceil(z)), area < 0 ? 1 : -1});
    }
  }
}

std::span<const WindingGrid::Crossing> WindingGrid::column(int32_t x, int32_t y) const {
  if (x < first_x_ || x - first_x_ >= std::ssize(by_x_)) return {};
  const auto& [crossings, starts] = by_x_[static_cast<size_t>(x - first_x_)];
  if (crossings.empty() || y < crossings.front().y || y > crossings.back().y) return {};
  const uint32_t* const start = &starts[static_cast<size_t>(y - crossings.front().y)];
  return {crossings.data() + start[0], crossings.data() + start[1]};
}

bool WindingGrid::is_inside(int32_t x, int32_t y, int32_t z) const {
  int32_t winding = 0;
  for (const Crossing& crossing : column(x, y)) winding = crossing.above <= z ? crossing.winding : winding;
  return winding != 0;
}

uint8_t WindingGrid::eight_inside(int32_t x, int32_t y, int32_t z) const {
  uint32_t bits = 0;
  for (const Crossing& crossing : column(x, y)) {
    const uint32_t from_there = UINT32_MAX << std::clamp(crossing.above - z, 0, 8);
    bits = crossing.winding != 0 ? bits | from_there : bits & ~from_there;
  }
  return static_cast<uint8_t>(bits);
}

}  // namespace kigata
