#include "host/limbs/scan/legs.h"

#include <algorithm>
#include <cmath>

#include "host/limbs/scan/blend.h"

namespace kigata {
namespace {

constexpr double shin_height = 230;
constexpr double least_leg_radius = 22;
constexpr double most_leg_radius = 130;

/// The places that most normals pass through, best first. A leg's axis is one, even if it touches the other.
std::vector<Ground> likely_centres(std::span<const ScanPoint> points) {
  constexpr double cell = 14;
  std::vector<std::pair<int, int>> votes;
  for (size_t i = 0; i < points.size(); i += points.size() / 1500 + 1) {
    if (std::abs(points[i].normal.z) > 0.6F) continue;
    for (int step = -13; step <= 13; ++step) {
      const Ground place =
          (ground_of(points[i].position) + ground_of(points[i].normal) * (step * 9.0)) / cell;
      if (std::abs(step) > 2) votes.emplace_back(std::lround(place.real()), std::lround(place.imag()));
    }
  }
  std::ranges::sort(votes);
  std::vector<std::pair<ptrdiff_t, Ground>> tallies;
  for (auto run = votes.begin(); run != votes.end();) {
    const auto end = std::upper_bound(run, votes.end(), *run);
    tallies.emplace_back(end - run, Ground(run->first, run->second) * cell);
    run = end;
  }
  std::ranges::stable_sort(tallies, std::greater(), &std::pair<ptrdiff_t, Ground>::first);
  std::vector<Ground> centres;
  for (size_t i = 0; i < tallies.size() && centres.size() < 6; ++i) {
    if (std::ranges::none_of(centres, [&](Ground centre) { return length(centre - tallies[i].second) < 40; }))
      centres.push_back(tallies[i].second);
  }
  return centres;
}

Ring ring_round(Ground centre, std::span<const ScanPoint> points) {
  std::vector<double> reaches;
  for (const ScanPoint& point : points) {
    const Ground offset = ground_of(point.position) - centre;
    if (length(offset) < most_leg_radius &&
        std::abs(dot(offset, ground_of(point.normal))) > 0.9 * length(offset))
      reaches.push_back(length(offset));
  }
  if (reaches.empty()) return {};
  return fit_ring(fit_ring(fit_ring({centre, quantile(reaches, 0.35)}, points, 25), points, 14), points, 9);
}

std::optional<std::array<Ring, 2>> find_shins(const Layers& layers) {
  const std::span<const ScanPoint> points = layers.round(shin_height, 25);
  std::vector<Ring> rings;
  for (const Ground centre : likely_centres(points)) {
    const Ring ring = ring_round(centre, points);
    const auto overlaps = [&](const Ring& other) {
      return length(other.centre - ring.centre) < 0.75 * (other.mean_radius + ring.mean_radius);
    };
    if (ring.coverage >= 0.55 && ring.mean_radius > least_leg_radius && std::ranges::none_of(rings, overlaps))
      rings.push_back(ring);
    if (rings.size() == 2) return {{rings[0], rings[1]}};
  }
  return std::nullopt;
}

/// Appends a ring for each step from `start` to `end`. Each is sought near the last, so a hand beside a thigh
/// is passed over.
void follow_legs(const Layers& layers, std::array<Ring, 2> rings, double end, std::array<Track, 2>& legs) {
  const double step = end > shin_height ? Track::step : -Track::step;
  std::array<double, 2> gates{11, 11};
  for (int i = 1; i <= static_cast<int>((end - shin_height) / step); ++i) {
    for (size_t leg = 0; leg < 2; ++leg) {
      rings[leg] =
          fit_ring(rings[leg], layers.round(shin_height + i * step, 10), gates[leg], &rings[1 - leg]);
      gates[leg] = rings[leg].coverage > 0.3 ? 11 : std::min(gates[leg] + 3, 35.0);  // Wider across a gap.
      legs[leg].rings.push_back(rings[leg]);
    }
  }
}

}  // namespace

std::optional<std::array<Track, 2>> track_legs(const Layers& layers, double highest) {
  const std::optional<std::array<Ring, 2>> shins = find_shins(layers);
  if (!shins) return std::nullopt;
  std::array<Track, 2> legs{{{ankle_top, {(*shins)[0]}}, {ankle_top, {(*shins)[1]}}}};
  follow_legs(layers, *shins, ankle_top, legs);
  for (Track& leg : legs) std::ranges::reverse(leg.rings);
  follow_legs(layers, *shins, std::max(shin_height, std::min(highest, layers.top())), legs);
  return legs;
}

double midline_at(const std::array<Track, 2>& legs, double height) {
  const Ring left = legs[0].at(height);
  const Ring right = legs[1].at(height);
  return (left.centre.real() - left.radius(-1) + right.centre.real() + right.radius(1)) / 2;
}

std::optional<double> find_fork(const Layers& layers, const std::array<Track, 2>& legs) {
  constexpr double run = 70;
  std::vector<double> heights;  // Of the points on the midline that are well in front of the legs' axes.
  for (int step = 35; step * Track::step < legs[0].last(); ++step) {
    const double height = step * Track::step;
    const Ring left = legs[0].at(height);
    const Ring right = legs[1].at(height);
    const double middle = midline_at(legs, height);
    const double axis = (left.centre.imag() + right.centre.imag()) / 2;
    const double radius = (left.radius({0, -1}) + right.radius({0, -1})) / 2;
    for (const ScanPoint& point : layers.between(height, height + Track::step)) {
      const double ahead = (axis - point.position.y) / radius;
      if (std::abs(point.position.x - middle) < 8 && ahead > 0.6 && ahead < 2.2)
        heights.push_back(point.position.z);
    }
  }
  const auto is_unbroken_from = [&](auto first) {
    const auto end = std::lower_bound(first, heights.end(), *first + run);
    return end != heights.end() && end - first > 6 &&
           std::adjacent_find(first, end + 1, [](double a, double b) { return b - a > 35; }) == end + 1;
  };
  for (auto first = heights.begin(); first != heights.end(); ++first) {
    if (is_unbroken_from(first) && first[2] - first[0] < 15) return first[1];
  }
  return std::nullopt;
}

Track track_trunk(const Layers& layers, const std::array<Track, 2>& legs, double fork) {
  Track trunk{fork + 40, {}};
  const Ring left = legs[0].at(fork);
  const Ring right = legs[1].at(fork);
  const double width = (left.centre.real() + left.radius(1) - right.centre.real() + right.radius(-1)) / 2;
  const double depth = 0.57 * (left.mean_radius + right.mean_radius);
  Ring ring{(left.centre + right.centre) / 2.0, (width + depth) / 2, {(width - depth) / 2}};
  for (const double gate : {45, 35, 25}) ring = fit_ring(ring, layers.round(trunk.first, 12), gate);
  for (int i = 0; i < 32; ++i)
    trunk.rings.push_back(ring = fit_ring(ring, layers.round(trunk.first + i * Track::step, 10), 18));
  return trunk;
}

}  // namespace kigata
