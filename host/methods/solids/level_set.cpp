// A distance changes no faster than the point moves. So a point that is d from the surface gives its sign to
// every point within d, and only the points beside the surface need a distance of their own. That is used
// from coarse to fine: an octree finds the bricks that the surface may meet, and each brick is filled on
// grids of 4, 2 and 1 steps. The work follows the area of the result, and not the volume that an offset
// sweeps. Hart, "Sphere Tracing"; Frisken and others, "Adaptively Sampled Distance Fields".
//
// Signs come from winding numbers, because a flood from outside would fill cavities.
#include "host/methods/solids/level_set.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

using polygonize::Brick;
using polygonize::BrickValues;

constexpr int32_t brick_steps = polygonize::brick_side;
constexpr int32_t brick_row = brick_steps + 1;
constexpr std::array<int32_t, 3> brick_strides{1, brick_row, brick_row* brick_row};

/// In steps. A sign is inferred only with this much to spare, which covers the rounding of coordinates of
/// 100,000 steps. Bricks share points, and would not join if they disagreed on one.
constexpr float sign_margin = 0.03F;

/// A point of a brick, and the points of the next coarser grid round it, its parents.
struct BrickPoint {
  Vec3<int32_t> place;
  int32_t spacing;  ///< Of the coarsest grid that it is on.
  Vec3<int32_t>
      to_parent;          ///< For each axis, in BrickValues; zero along an axis where it is level with them.
  float parent_distance;  ///< Zero if it has no parents.

  int32_t index() const { return place.x + brick_row * (place.y + brick_row * place.z); }
};

/// Coarsest first, so that parents come before their children.
std::vector<BrickPoint> list_brick_points() {
  constexpr int32_t coarsest = 4;
  std::vector<BrickPoint> points;
  for (int32_t spacing = coarsest; spacing > 0; spacing /= 2) {
    const int32_t row = brick_steps / spacing + 1;
    for (int32_t i = 0; i < row * row * row; ++i) {
      const Vec3<int32_t> node{i % row, i / row % row, i / (row * row)};
      const Vec3<int32_t> off =
          spacing == coarsest ? Vec3<int32_t>{} : Vec3<int32_t>{node.x % 2, node.y % 2, node.z % 2} * spacing;
      if (spacing != coarsest && off == Vec3<int32_t>{}) continue;
      points.push_back({node * spacing,
                        spacing,
                        {off.x, off.y * brick_strides[1], off.z * brick_strides[2]},
                        length(off.as<float>())});
    }
  }
  return points;
}

/// A value between the point's own and zero, from its parents'. It is zero if they do not tell the sign.
float inferred(const BrickPoint& point, const BrickValues& values) {
  if (point.parent_distance == 0) return 0;
  const float* const own = values.data() + point.index();
  const auto [x, y, z] = point.to_parent;
  float lowest = 0;
  float highest = 0;
  KIGATA_UNROLL
  for (const int32_t way : {x + y + z, x + y - z, x - y + z, x - y - z}) {
    lowest = std::min({lowest, own[way], own[-way]});
    highest = std::max({highest, own[way], own[-way]});
  }
  return std::max(highest - point.parent_distance, 0.0F) + std::min(lowest + point.parent_distance, 0.0F);
}

Vec3<int32_t> lowest_point(const Brick& brick) {
  return Vec3<int32_t>{brick[0], brick[1], brick[2]} * brick_steps;
}

}  // namespace

LevelSet::LevelSet(const Mesh& mesh, double step, double offset, bool has_inside) : terms_(1), step_(step) {
  Term& term = terms_[0];
  term.offset = static_cast<float>(offset / step);
  parallel_pair([&] { term.triangles = nearest::build_triangle_tree(mesh.points, mesh.corners, step); },
                [&] {
                  if (has_inside) term.inside.emplace(mesh, step);
                });
  const Box box = bounding_box(mesh.points);
  const Vec3d growth = Vec3d{1, 1, 1} * std::max(offset, 0.0);
  box_ = {(box.low - growth) / step, (box.high + growth) / step};
}

LevelSet::LevelSet(LevelSet first, Boolean operation, LevelSet second) : LevelSet(std::move(first)) {
  terms_.push_back(std::move(second.terms_[0]));
  operation_ = operation;
  if (operation == Boolean::unite) box_ = box_.with(second.box_);
}

float LevelSet::Term::value(GridPoint point, float band, uint32_t& hint) const {
  // A distance is never zero, or a face that lies within the solid would open a slit.
  constexpr float least_distance = 2e-6F;
  const float sign = inside && inside->is_inside(point.x, point.y, point.z) ? -1 : 1;
  const float least = sign * offset - band;
  const float most = sign * offset + band;
  if (most <= least_distance) return sign * band;
  const float distance =
      nearest::clamped_distance(triangles, point.as<float>(), std::max(least, least_distance), most, hint);
  if (distance == least) return -sign * band;
  return distance == most ? sign * band : sign * distance - offset;
}

float LevelSet::value(GridPoint point, float band, Hints& hints) const {
  const float first = terms_[0].value(point, band, hints[0]);
  if (terms_.size() == 1 || first == (operation_ == Boolean::unite ? -band : band)) return first;
  const float second = terms_[1].value(point, band, hints[1]);
  if (operation_ == Boolean::unite) return std::min(first, second);
  return std::max(first, operation_ == Boolean::subtract ? -second : second);
}

/// Returns in rising order the bricks that may have a point within `band` steps of the surface.
std::vector<Brick> LevelSet::bricks_within(float band) const {
  const auto brick_at = [](double steps) { return static_cast<int32_t>(std::floor(steps / brick_steps)); };
  const double spare = band + 1;
  std::vector<Brick> cubes{
      {brick_at(box_.low.x - spare), brick_at(box_.low.y - spare), brick_at(box_.low.z - spare)}};
  const auto across = static_cast<uint32_t>(brick_at(largest(box_.high - box_.low) + 2 * spare) + 2);
  for (auto side = static_cast<int32_t>(std::bit_ceil(across) / 2); side > 0; side /= 2) {
    const int32_t to_centre = side * brick_steps / 2;
    const float reach = std::numbers::sqrt3_v<float> * static_cast<float>(to_centre) + band + 2 * sign_margin;
    const auto eighth = [&](size_t i) {
      const auto bit = [&](size_t axis) { return static_cast<int32_t>(i >> axis & 1) * side; };
      return Brick{cubes[i / 8][0] + bit(0), cubes[i / 8][1] + bit(1), cubes[i / 8][2] + bit(2)};
    };
    std::vector<uint8_t> is_near(8 * cubes.size());
    parallel_for_heavy(cubes.size(), [&](size_t cube) {
      Hints hints{};
      for (size_t i = 8 * cube; i < 8 * cube + 8; ++i) {
        const GridPoint centre = lowest_point(eighth(i)) + GridPoint{1, 1, 1} * to_centre;
        is_near[i] = static_cast<uint8_t>(std::abs(value(centre, reach, hints)) < reach);
      }
    });
    std::vector<Brick> kept;
    for (size_t i = 0; i < is_near.size(); ++i) {
      if (is_near[i] != 0) kept.push_back(eighth(i));
    }
    cubes = std::move(kept);
  }
  std::ranges::sort(cubes);
  return cubes;
}

void LevelSet::sample_surface(const Brick& brick, BrickValues& values) const {
  // Both ends of an edge that the surface crosses are within a step of it.
  constexpr float edge_band = 1 + 2 * sign_margin;
  static const std::vector<BrickPoint> points = list_brick_points();
  const GridPoint corner = lowest_point(brick);
  Hints hints{};
  std::array<bool, std::tuple_size_v<BrickValues>> is_measured{};
  for (const BrickPoint& point : points) {
    const auto i = static_cast<size_t>(point.index());
    // A coarse point is measured unless its value is large enough to be of use to its children, and no
    // further than they can use.
    const auto children_reach = static_cast<float>(point.spacing - 1);
    values[i] = inferred(point, values);
    if (std::abs(values[i]) > sign_margin + children_reach) continue;
    values[i] = value(corner + point.place, edge_band + 2 * children_reach, hints);
    is_measured[i] = true;
  }

  const auto measure_at = [&](int32_t index) {
    const auto i = static_cast<size_t>(index);
    if (std::exchange(is_measured[i], true)) return;
    const GridPoint place{index % brick_row, index / brick_row % brick_row, index / brick_strides[2]};
    values[i] = value(corner + place, edge_band, hints);
  };
  for (int32_t row = 0; row < brick_steps * brick_steps; ++row) {
    const int32_t first = row % brick_steps * brick_strides[1] + row / brick_steps * brick_strides[2];
    for (int32_t i = first; i < first + brick_steps; ++i) {
      const float* const own = values.data() + i;
      KIGATA_UNROLL
      for (const int32_t stride : brick_strides) {
        if ((own[0] < 0) == (own[stride] < 0)) continue;
        measure_at(i);
        measure_at(i + stride);
      }
    }
  }
}

polygonize::SparseField LevelSet::surface_field() const {
  return {bricks_within(0), std::bind_front(&LevelSet::sample_surface, this), step_};
}

polygonize::SparseField LevelSet::band_field(float band) const {
  const auto read = [this, band](const Brick& brick, BrickValues& values) {
    Hints hints{};
    for (int32_t i = 0; float& out : values) {
      const GridPoint place{i % brick_row, i / brick_row % brick_row, i / brick_strides[2]};
      out = value(lowest_point(brick) + place, band, hints);
      ++i;
    }
  };
  return {bricks_within(band), read, step_};
}

}  // namespace kigata
