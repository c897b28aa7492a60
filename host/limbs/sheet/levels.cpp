#include "host/limbs/sheet/levels.h"

#include <algorithm>
#include <cmath>

#include "host/limbs/scan/blend.h"
#include "kernels/backend/cpu_backend.h"

namespace kigata {

namespace {

/// The mean height within `range`, weighted by the exponential of `merit`.
double soft_best(std::span<const ProfileLevel> profile, Interval range, const auto& merit) {
  std::vector<std::pair<double, double>> merits;
  for (size_t i = 0; i < profile.size(); ++i) {
    if (!profile[i].turn.loop.points.empty()) merits.emplace_back(merit(i), profile[i].height);
  }
  // The range's ends are soft too, or a level would jump as they pass a height.
  for (auto& [value, height] : merits)
    value -= std::pow(std::max({range.low - height, height - range.high, 0.0}) / 4, 2);
  if (merits.empty()) return (range.low + range.high) / 2;
  const double best = std::ranges::max(merits).first;
  double sum = 0;
  double total = 0;
  for (const auto& [value, height] : merits) {
    sum += height * std::exp(value - best);
    total += std::exp(value - best);
  }
  return sum / total;
}

/// A weighted mean over the levels round one.
double blurred(std::span<const ProfileLevel> profile, size_t at, double width, const auto& value) {
  double sum = 0;
  double total = 0;
  for (size_t i = 0; i < profile.size(); ++i) {
    if (profile[i].turn.loop.points.empty()) continue;
    const double weight = std::exp(-std::pow((profile[i].height - profile[at].height) / width, 2) / 2);
    sum += weight * value(i);
    total += weight;
  }
  return sum / total;
}

/// A soft minimum of y, which averages over the front few centimetres.
double front_of(const SectionLoop& loop) {
  constexpr double softness = 4;
  const double centre = loop.centre().y;
  double sum = 0;
  for (size_t i = 0; i < loop.points.size(); ++i) {
    sum += length(loop.points[(i + 1) % loop.points.size()] - loop.points[i]) *
           std::exp((centre - loop.points[i].y) / softness);
  }
  return centre - softness * std::log(sum);
}

/// The front bulges at the kneecap, which in most people is at 57.5% of the crotch's height.
double kneecap_height(std::span<const ProfileLevel> profile, double crotch) {
  std::vector<double> fronts;
  for (const ProfileLevel& level : profile)
    fronts.push_back(level.turn.loop.points.empty() ? 0 : front_of(level.turn.loop));
  const auto front = [&](size_t at, double width) {
    return blurred(profile, at, width, [&](size_t i) { return fronts[i]; });
  };
  return soft_best(profile, {0.5 * crotch, 0.65 * crotch}, [&](size_t i) {
    return (front(i, 35) - front(i, 12)) / 1.2 - std::pow((profile[i].height - 0.575 * crotch) / 18, 2) / 2;
  });
}

/// The y of the deepest point of a section's front, near the midline.
double groove_front(const Section& section, double middle) {
  double deepest = -INFINITY;
  for (int offset = -10; offset <= 10; offset += 2) {
    double front = INFINITY;
    for (const SectionLoop& loop : section) {
      for (size_t i = 1; i < loop.points.size(); ++i) {
        const Vec3d a = loop.points[i - 1];
        const Vec3d b = loop.points[i];
        if ((a.x < middle + offset) != (b.x < middle + offset))
          front = std::min(front, mix(a.y, b.y, (middle + offset - a.x) / (b.x - a.x)));
      }
    }
    deepest = std::max(deepest, front);
  }
  return deepest;
}

double girth_at(std::span<const ProfileLevel> profile, double height) {
  const auto above =
      std::ranges::lower_bound(profile.begin() + 1, profile.end() - 1, height, {}, &ProfileLevel::height);
  return mix((above - 1)->turn.loop.girth, above->turn.loop.girth,
             (height - (above - 1)->height) / (above->height - (above - 1)->height));
}

}  // namespace

std::optional<double> crotch_height(const FittedBody& body) {
  if (!body.stance.fork) return std::nullopt;
  const double fork = *body.stance.fork;
  const Ring left = body.stance.legs[0].at(fork - 30);
  const Ring right = body.stance.legs[1].at(fork - 30);
  const double axis = (left.centre.imag() + right.centre.imag()) / 2;
  const double radius = (left.radius({0, -1}) + right.radius({0, -1})) / 2;
  const double middle = midline_at(body.stance.legs, fork - 30);

  // The groove between the thighs fills over some centimetres. Where it is nearly full is steadier than
  // where it starts, which cameras see badly, and is about 30 mm over the crotch.
  constexpr int steps = 30;
  constexpr double step = 5;
  std::vector<Plane> planes;
  planes.reserve(steps);
  for (int i = 0; i < steps; ++i) planes.push_back({{0, 0, 1}, fork - 50 + step * i});
  double filled = planes[0].height;
  for (const Section& section : cut_sections(body.mesh, planes, cpu_backend())) {
    filled += step * (1 - smooth_step((axis - groove_front(section, middle)) / radius, 0.7, 0.9));
  }
  return filled - 30;
}

double extreme_height(std::span<const ProfileLevel> profile, Interval range, double sign) {
  constexpr double girth_that_matters = 3;
  return soft_best(profile, range, [&](size_t at) {
    return sign * blurred(profile, at, 10, [&](size_t i) { return profile[i].turn.loop.girth; }) /
           girth_that_matters;
  });
}

LegLevels find_levels(std::span<const ProfileLevel> profile, double crotch, double inner_ankle) {
  LegLevels levels;
  levels.knee = kneecap_height(profile, crotch);
  levels.ankle = extreme_height(profile, {std::max(inner_ankle + 25, 0.125 * crotch), 0.24 * crotch}, -1);
  levels.calf = extreme_height(profile, {0.33 * crotch, levels.knee - 0.105 * crotch}, 1);

  // Counting the millimetres that are still thin, unlike seeking a crossing, cannot jump.
  const double third = mix(girth_at(profile, levels.ankle), girth_at(profile, levels.calf), 1.0 / 3);
  levels.achilles = levels.ankle;
  for (int step = 0; step < static_cast<int>(levels.calf - levels.ankle); ++step)
    levels.achilles += 1 - smooth_step(girth_at(profile, levels.ankle + step), third - 6, third + 6);
  levels.achilles = std::max(levels.achilles, inner_ankle + 80);
  return levels;
}

}  // namespace kigata
