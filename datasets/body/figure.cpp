#include "datasets/body/figure.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

#include "datasets/body/shapes.h"
#include "host/limbs/scan/blend.h"
#include "kernels/polygonize/sparse_surface.h"

namespace kigata::datasets {
namespace {

constexpr std::array<Slice, 13> leg_slices{{{30, 4, 22, 34},
                                            {70, 0, 32, 39},
                                            {120, 0, 31, 38},
                                            {190, 3, 37, 42},
                                            {270, 10, 52, 54},
                                            {335, 13, 60, 61},
                                            {410, 4, 54, 55},
                                            {462, -4, 58, 59},
                                            {540, -8, 66, 69},
                                            {650, -10, 80, 86},
                                            {750, -8, 88, 96},
                                            {830, -4, 86, 98},
                                            {930, 0, 55, 70}}};
constexpr std::array<Slice, 7> trunk_slices{{{790, 0, 10, 20},
                                             {815, 0, 90, 72},
                                             {880, 6, 165, 104},
                                             {950, 2, 166, 106},
                                             {1010, -8, 151, 104},
                                             {1060, -12, 144, 102},
                                             {1200, -14, 156, 110}}};

/// Where a toe starts and ends, ahead of the ankle and towards the foot's outer edge.
struct Toe {
  double root, tip, out, radius;
};

constexpr std::array<Toe, 5> toes{{{140, 180, -29, 13},
                                   {140, 183, -4, 8.5},
                                   {136, 175, 15.5, 8},
                                   {128, 164, 34, 7.5},
                                   {116, 147, 51.5, 7}}};

double to_loft(std::span<const Slice> slices, Vec3d point, double girth, double swelling) {
  return std::max({to_ellipse(point, slice_at(slices, point.z).grown(girth, swelling)),
                   slices.front().z - point.z, point.z - slices.back().z});
}

/// `point` is outwards, backwards and up from under the ankle.
double to_foot(Vec3d point) {
  double body = melt(to_egg(point, {1, 26, 26}, {31, 36, 34}), to_egg(point, {2, -35, 30}, {35, 80, 44}), 16);
  body = melt(body, to_egg(point, {10, -98, 14}, {47, 44, 23}), 18);
  body = melt(body,
              std::min(to_rod(point, {-26, -80, 20}, {-27, -132, 15}, 18),
                       to_rod(point, {26, -10, 11}, {45, -112, 9}, 12)),
              10);
  double nearest_toe = INFINITY;
  for (const Toe& toe : toes)
    nearest_toe = std::min(nearest_toe, to_rod(point, {toe.out * 0.93, 15 - toe.root, toe.radius + 5},
                                               {toe.out, -toe.tip, toe.radius}, toe.radius));
  return melt(body, nearest_toe, 6);
}

/// Takes a leg's own coordinates, which are as for `to_foot`, to the body's and back.
struct LegFrame {
  const Figure& figure;
  const LegPose& pose;
  double hand;

  std::complex<double> centre(double z) const {
    return mix<std::complex<double>>({pose.ankle_x, pose.ankle_y}, {98 * figure.girth, 0},
                                     std::clamp((z - 70) / 700, 0.0, 1.0));
  }
  std::complex<double> twist(double z) const {
    return std::polar(1.0, pose.toe_out * std::numbers::pi / 180 * (1 - smooth_step(z, 100, 550)));
  }

  Vec3d own(Vec3d point) const {
    const double z = point.z / figure.height;
    const std::complex<double> place =
        (std::complex<double>(hand * point.x, point.y) - centre(z)) * std::conj(twist(z));
    return {place.real(), place.imag(), z};
  }

  Vec3d placed(Vec3d own) const {
    const std::complex<double> place = centre(own.z) + std::complex<double>(own.x, own.y) * twist(own.z);
    return {hand * place.real(), place.imag(), own.z * figure.height};
  }
};

double to_leg(const LegFrame& frame, Vec3d point) {
  const Figure& figure = frame.figure;
  const Vec3d own = frame.own(point);
  const double swelling =
      frame.pose.swelling * smooth_step(own.z, 60, 150) * (1 - smooth_step(own.z, 400, 720));
  double leg = to_loft(leg_slices, own, figure.girth, swelling);
  leg = melt(leg, to_egg(own, {0, -4 - 53 * figure.girth - swelling, 462}, {25, 15, 30}), 14);
  if (own.z > 160) return leg;
  leg = melt(leg,
             std::min(to_egg(own, {-25 * figure.girth, -4, 76}, {12, 15, 16}),
                      to_egg(own, {25 * figure.girth, 4, 64}, {12, 13, 17})),
             8);
  return melt(leg, to_foot({own.x / figure.foot_width, own.y / figure.foot_length, own.z}), 16);
}

}  // namespace

double Figure::distance(Vec3d point) const {
  const Vec3d half{std::abs(point.x), point.y, point.z / height};
  const double trunk =
      melt(to_loft(trunk_slices, half, girth, 0),
           to_egg(half, Vec3d{72 * girth, 52 * girth, 870}, {82 * girth, 80 * girth, 95}), 25);
  double body = INFINITY;
  for (size_t side = 0; side < 2; ++side)
    body = std::min(body, melt(to_leg({*this, legs[side], side == 0 ? 1.0 : -1.0}, point), trunk, 22));
  if (hand_gap > 0) {
    const double out = 186 * girth + (legs[0].ankle_x - 98 * girth) / 7 + hand_gap + 16;
    body = std::min({body, to_egg(half, {out, -10, 730}, {16, 45, 95}),
                     to_rod(half, {out + 14, -10, 830}, {out + 50, 0, 1200}, 27)});
  }
  return std::max(-melt(-body, point.z, 5), point.z - waist_top());
}

Landmarks Figure::landmarks() const {
  Landmarks all{{"crotch", {0, 0, 785 * height}}};
  for (size_t side = 0; side < 2; ++side) {
    const LegFrame frame{*this, legs[side], side == 0 ? 1.0 : -1.0};
    const auto add = [&](const std::string& name, Vec3d own) {
      all[side_names[side] + ("_" + name)] = frame.placed(own);
    };
    add("kneecap", {0, -19 - 53 * girth - legs[side].swelling * 0.9, 462});
    add("inner_ankle", {-25 * girth - 13, -4, 76});
    add("outer_ankle", {25 * girth + 13, 4, 64});
    add("heel", {0, 62 * foot_length, 26});
    for (size_t i = 0; i < toes.size(); ++i)
      add("toe_" + std::to_string(i + 1),
          {toes[i].out * foot_width, -(toes[i].tip + toes[i].radius) * foot_length, toes[i].radius});
  }
  return all;
}

Mesh Figure::mesh(double step) const {
  constexpr int side = polygonize::brick_side;
  const auto position = [&](const polygonize::Brick& brick, Vec3d within) {
    return (Vec3<int32_t>{brick[0], brick[1], brick[2]}.as<double>() * side + within) * step;
  };
  polygonize::SparseField field{.step = step};
  field.read = [&](const polygonize::Brick& brick, polygonize::BrickValues& values) {
    for (int i = 0; i < std::ssize(values); ++i) {
      const Vec3<int> within{i % (side + 1), i / (side + 1) % (side + 1), i / ((side + 1) * (side + 1))};
      values[static_cast<size_t>(i)] = static_cast<float>(distance(position(brick, within.as<double>())));
    }
  };
  const auto bricks = [&](double millimetres) {
    return static_cast<int32_t>(millimetres / (step * side)) + 1;
  };
  for (int32_t z = -1; z <= bricks(waist_top()); ++z) {
    for (int32_t y = -bricks(300); y <= bricks(200); ++y) {
      for (int32_t x = -bricks(400); x <= bricks(400); ++x) {
        if (std::abs(distance(position({x, y, z}, Vec3d{0.5, 0.5, 0.5} * side))) < 1.4 * step * side)
          field.bricks.push_back({x, y, z});
      }
    }
  }
  polygonize::SparseSurface surface = polygonize::extract_sparse_surface(field);
  return {.points = std::move(surface.points), .corners = std::move(surface.corners)};
}

Figure Figure::random(unsigned seed) {
  std::mt19937 random(seed);
  const auto any = [&](double low, double high) {
    return mix(low, high, static_cast<double>(random()) / UINT32_MAX);
  };
  Figure figure{any(0.9, 1.1), any(0.88, 1.2), any(0.9, 1.12), any(0.92, 1.15)};
  for (LegPose& leg : figure.legs) leg = {any(110, 180), any(-20, 20), any(-3, 25), 0};
  figure.legs[seed % 2].swelling = any(5, 16);
  return figure;
}

}  // namespace kigata::datasets
