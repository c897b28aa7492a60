#include "host/limbs/scan/body_frame.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/limbs/scan/blend.h"
#include "host/limbs/scan/feet.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// In square millimetres. Two soles are less.
constexpr double least_floor_area = 60'000;

struct Guess {
  Vec3d up;
  std::optional<double> floor;
  double favour = 0;  ///< A floor is better evidence than an axis, and an axis than the cloud's shape.

  double area = INFINITY;  ///< Of the floor.

  BodyFrame frame{};
  double score = -INFINITY;
};

Vec3d longest_direction(const Cloud& cloud) {
  const Vec3d centre = bounding_box(cloud.positions()).centre();
  Vec3d direction{0.53, 0.59, 0.61};
  for (int round = 0; round < 30; ++round) {
    Vec3d sum{};
    for (const ScanPoint& point : cloud.points)
      sum += (point.position.as<double>() - centre) * dot(point.position.as<double>() - centre, direction);
    direction = normalized(sum);
  }
  return direction;
}

std::vector<Guess> guess_ups(const Cloud& cloud, std::span<const Flat> flats, const FrameHints& hints) {
  if (hints.up && hints.floor) return {{normalized(*hints.up), hints.floor}};
  std::vector<Guess> guesses;
  for (const Flat& flat : flats) {
    if (flat.is_outside && !hints.floor &&
        (!hints.up || dot(flat.plane.normal, normalized(*hints.up)) > 0.96))
      guesses.push_back({flat.plane.normal, flat.plane.height, 6, flat.area});
  }
  if (hints.up) guesses.push_back({normalized(*hints.up), std::nullopt, 0});
  for (const double sign : {1, -1}) {
    if (hints.up) break;
    for (const Vec3d axis : {Vec3d{0, 0, 1}, {0, 1, 0}, {1, 0, 0}})
      guesses.push_back({axis * sign, hints.floor, 3});
    guesses.push_back({longest_direction(cloud.thinned(2000)) * sign, hints.floor, 0});
  }
  return guesses;
}

Cloud without_flats(Cloud cloud, std::span<const Flat> flats, double unit_mm) {
  for (const Flat& flat : flats) {
    // A patch of a broad back or thigh is no wall.
    const bool is_room = flat.area * unit_mm * unit_mm > least_floor_area && flat.is_outside;
    if (is_room) std::erase_if(cloud.points, [&](const ScanPoint& point) { return flat.holds(point); });
  }
  return cloud;
}

Cloud in_frame(Cloud cloud, const BodyFrame& frame) {
  for (ScanPoint& point : cloud.points) {
    point = {frame.to_body(point.position.as<double>()).as<float>(),
             frame.turned(point.normal.as<double>()).as<float>(),
             point.spacing * static_cast<float>(frame.unit_mm)};
  }
  return cloud;
}

std::vector<double> heights_along(const Cloud& cloud, Vec3d up) {
  std::vector<double> heights;
  heights.reserve(cloud.points.size());
  for (const ScanPoint& point : cloud.points) heights.push_back(dot(up, point.position.as<double>()));
  return heights;
}

/// The log of how likely a size is, for people whose sizes spread by `spread` round `usual`.
double likelihood(double size, double usual, double spread) {
  return -std::pow(std::log(std::max(size, 1.0) / usual) / spread, 2) / 2;
}

double score_legs(const std::array<Track, 2>& legs, const std::array<Foot, 2>& feet, bool judges_size) {
  double score = 6 * (dot(feet[0].axis, feet[1].axis) - 1);
  for (size_t i = 0; i < 2; ++i) {
    const Ring ankle = legs[i].at(ankle_top + 20);
    const Ring calf = legs[i].at(320);
    const double ahead = feet[i].local(ankle.centre).real();
    score += likelihood(ahead + 1, 0.26 * feet[i].length + 1, 0.3) + 4 * (ankle.coverage + calf.coverage - 2);
    score +=
        likelihood(feet[i].length, 250, judges_size ? 0.16 : 0.4) + likelihood(calf.mean_radius, 60, 0.35);
    score -= length(calf.centre - ankle.centre) / 100;
  }
  return score;
}

/// Puts the origin between the ankles, and the toes towards -y.
BodyFrame turned_to_front(BodyFrame frame, const std::array<Track, 2>& legs, const std::array<Foot, 2>& feet,
                          const std::optional<Vec3d>& given) {
  const auto across = [&](double height) { return legs[0].at(height).centre - legs[1].at(height).centre; };
  Ground front = (across(legs[0].last()) + across(400)) * Ground(0, 1);
  double evidence = dot(front, feet[0].axis + feet[1].axis);
  for (const Track& leg : legs)
    evidence += dot(front, leg.at(450).centre - leg.at(330).centre) / 100;  // Knees are ahead of calves.
  front = given ? ground_of(frame.turned(*given)) : (evidence < 0 ? -front : front);
  if (!(length(front) > 0))
    throw NamedInputError("--front points along the up axis. Give a horizontal direction.");

  const Ground middle = (legs[0].at(ankle_top).centre + legs[1].at(ankle_top).centre) / 2.0;
  const Vec3d back = normalized(frame.axes[0] * -front.real() + frame.axes[1] * -front.imag());
  return {{cross(back, frame.axes[2]), back, frame.axes[2]},
          frame.to_scan({middle.real(), middle.imag(), 0}),
          frame.unit_mm};
}

void try_guess(Guess& guess, const Cloud& body, const FrameHints& hints) {
  if (body.points.empty()) return;
  const std::vector<double> heights = heights_along(body, guess.up);
  const double floor = guess.floor.value_or(quantile(heights, 0.002));
  const double tallness = (quantile(heights, 0.99) - floor) * guess.frame.unit_mm;
  if (tallness < 330 || tallness > 2800) return;

  const Vec3d side =
      normalized(cross(guess.up, std::abs(guess.up.x) < 0.9 ? Vec3d{1, 0, 0} : Vec3d{0, 1, 0}));
  const Vec3d anywhere = body.points[0].position.as<double>();
  guess.frame = {{side, cross(guess.up, side), guess.up},
                 anywhere + guess.up * (floor - dot(guess.up, anywhere)),
                 guess.frame.unit_mm};
  const Layers layers(in_frame(body, guess.frame));
  const std::optional<std::array<Track, 2>> legs = track_legs(layers, 600);
  if (!legs) return;
  const std::array<Foot, 2> feet = find_feet(layers, *legs);
  guess.score = score_legs(*legs, feet, !hints.unit_mm);
  guess.frame = turned_to_front(guess.frame, *legs, feet, hints.front);
}

/// Cameras that look down miss the last few millimetres of a foot, where it curves under.
double floor_under(const Cloud& upright) {
  constexpr double unseen = 8;
  std::vector<double> low;
  size_t on_soles = 0;
  for (const ScanPoint& point : upright.points) {
    if (point.position.z > 40 || length(ground_of(point.position)) > 450) continue;
    low.push_back(point.position.z);
    const float downwards = upright.has_signed_normals ? -point.normal.z : std::abs(point.normal.z);
    on_soles += point.position.z < 5 && downwards > 0.9F ? 1U : 0U;
  }
  return low.empty() ? 0
                     : quantile(low, 0.01) -
                           (on_soles > low.size() / (upright.has_signed_normals ? 40 : 8) ? 0 : unseen);
}

}  // namespace

UprightScan stand_upright(const Cloud& cloud, const FrameHints& hints) {
  constexpr double least_score = -16;
  const std::vector<Flat> flats = find_flats(cloud);
  std::vector<Guess> guesses;
  for (Guess guess : guess_ups(cloud, flats, hints)) {
    for (const auto& unit : std::span(scan_units).first(hints.unit_mm ? 1 : scan_units.size())) {
      guess.frame.unit_mm = hints.unit_mm.value_or(unit.second);
      if (guess.area * guess.frame.unit_mm * guess.frame.unit_mm > least_floor_area) guesses.push_back(guess);
    }
  }
  const Cloud sample = cloud.thinned(45'000);
  parallel_tasks(guesses.size(), [&](size_t i) {
    try_guess(guesses[i], without_flats(sample, flats, guesses[i].frame.unit_mm), hints);
  });
  const auto best =
      std::ranges::max_element(guesses, {}, [](const Guess& guess) { return guess.score + guess.favour; });
  if (best == guesses.end() || best->score < least_score) {
    throw InputError(
        "it shows no pair of standing legs with feet. Scan both legs from the floor up. If it does show "
        "them, give --unit and --up.");
  }

  UprightScan upright{best->frame, best->floor && !hints.floor,
                      in_frame(without_flats(cloud, flats, best->frame.unit_mm), best->frame)};
  const double rise = best->floor ? 0 : floor_under(upright.cloud);
  upright.frame.origin = upright.frame.to_scan({0, 0, rise});
  for (ScanPoint& point : upright.cloud.points) point.position.z -= static_cast<float>(rise);
  std::erase_if(upright.cloud.points, [](const ScanPoint& point) {
    return point.position.z < -8 || point.position.z > 1450 || length(ground_of(point.position)) > 800;
  });
  return upright;
}

}  // namespace kigata
