// The normals of a tube all pass near its axis, so the places that many normals pass through are seeds inside
// limbs: a Hough transform, which needs no pose and works where two legs touch. From each seed the tube is
// followed both ways, an outline at a time, steering by the lean of the skin.
#include "host/limbs/outline/tubes.h"

#include <algorithm>

#include "host/base/values/blend.h"
#include "host/limbs/scan/moments.h"

namespace kigata::limbs {
namespace {

/// From a small child's wrist to a thigh with lobes, in millimetres. Sticks and frames are thinner.
constexpr Interval limb_radii{16.5, 150};

/// A lying patient's limb shows about two thirds of its outline.
constexpr double least_coverage = 0.42;
constexpr size_t least_stations = 7;

/// The places that most normals pass through, best first.
std::vector<Vec3d> likely_centres(const Cloud& cloud) {
  constexpr double cell = 16, stride = 11;
  constexpr size_t most_centres = 500;
  constexpr int64_t side = 1 << 20;
  const Vec3d corner = cloud.points[0].at() - Vec3d{1, 1, 1} * (cell * side / 2);
  std::vector<int64_t> votes;
  for (const ScanPoint& point : cloud.thinned(7000).points) {
    for (int step = -10; step <= 10; ++step) {
      const auto [x, y, z] =
          ((point.at() + point.normal.as<double>() * (step * stride) - corner) / cell).as<int64_t>();
      if (std::abs(step) >= 2) votes.push_back(x + side * (y + side * z));
    }
  }
  std::ranges::sort(votes);
  std::vector<std::pair<ptrdiff_t, int64_t>> tallies;
  for (auto run = votes.begin(); run != votes.end();) {
    const auto end = std::find_if(run, votes.end(), [&](int64_t vote) { return vote != *run; });
    if (end - run >= 4) tallies.emplace_back(end - run, *run);
    run = end;
  }
  std::ranges::sort(tallies, std::greater());
  std::vector<Vec3d> centres;
  for (size_t i = 0; i < tallies.size() && centres.size() < most_centres; ++i) {
    const int64_t key = tallies[i].second;
    const Vec3d centre =
        corner + (Vec3<int64_t>{key % side, key / side % side, key / side / side}.as<double>() +
                  Vec3d{0.5, 0.5, 0.5}) *
                     cell;
    if (std::ranges::none_of(centres, [&](Vec3d other) { return length(other - centre) < 2 * cell; }))
      centres.push_back(centre);
  }
  return centres;
}

/// A plane across a tube, centred on the outline in it.
struct Cursor {
  Frame plane;
  Outline outline;

  /// Fits the outline, and turns the plane by `gain` times the lean that it shows, but at most `most_turn`.
  void settle(const CloudIndex& scan, double gain, double most_turn) {
    outline = fit_outline(outline, scan, plane);
    const PlanePoint turn = outline.lean * std::min(gain, most_turn / (length(outline.lean) + 1e-9));
    plane = Frame::along(plane.placed(outline.centre), normalized(plane.z + plane.direction(turn)), plane.y);
    outline.centre = {};
  }
  bool is_on_tube() const {
    return outline.coverage >= least_coverage && limb_radii.contains(outline.mean_radius);
  }
  Station station() const {
    return {plane.origin, outline.mean_radius, outline.mean_radius + length(outline.harmonics[0]),
            outline.coverage, outline.misfit};
  }
};

std::optional<Cursor> start_at(Vec3d seed, const CloudIndex& scan) {
  constexpr double reach = 125, miss = 16;
  Symmetric normals;
  std::vector<double> radii;
  scan.for_each_in_box(seed, Vec3d{1, 1, 1} * reach, [&](const ScanPoint& point) {
    const Vec3d offset = point.at() - seed;
    const double radius = std::abs(dot(offset, point.normal.as<double>()));
    if (radius > reach || dot(offset, offset) - squared(radius) > squared(miss)) return;
    normals = normals + Symmetric::outer(point.normal.as<double>(), 1 / (radius + miss));
    radii.push_back(radius);
  });
  if (radii.size() < 10) return std::nullopt;
  Cursor cursor{Frame::along(seed, normals.weakest_direction(), {}), {{}, quantile(radii, 0.4)}};
  for (int round = 0; round < 3; ++round) {
    cursor.settle(scan, 1, 0.3);
    if (!cursor.is_on_tube()) return std::nullopt;
  }
  // A tube that is seen from one side only is easily confused with a hollow.
  return cursor.outline.coverage >= 0.5 ? std::optional(cursor) : std::nullopt;
}

bool is_inside_any(std::span<const Stations> tubes, Vec3d point, double share) {
  return std::ranges::any_of(tubes, [&](const Stations& tube) {
    const Station& nearest = nearest_station(tube, point);
    return length(nearest.centre - point) < share * nearest.radius;
  });
}

/// At a right-angled knee a section of the shank takes in more and more of the thigh, and its centre slides
/// off along the thigh although the plane hardly turns. This many steps of it are told from the one jump at a
/// fold.
constexpr size_t sliding_steps = 3;

/// Whether each of the last stations lies further to one side of the one before than a tube's own bend
/// explains.
bool slides_sideways(const Stations& stations, Vec3d direction) {
  constexpr double least_slide = 0.9 * Outlines::step;
  if (stations.size() <= sliding_steps) return false;
  const auto last = std::span(stations).last(sliding_steps + 1);
  const Vec3d side = flattened(last.back().centre - last.front().centre, direction);
  for (size_t i = 1; i < last.size(); ++i) {
    if (dot(last[i].centre - last[i - 1].centre, side) <= least_slide * length(side)) return false;
  }
  return true;
}

/// The stations beyond the cursor, along its z if `sign` is 1 and against it if -1.
Stations follow(Cursor cursor, double sign, const CloudIndex& scan, std::span<const Stations> others) {
  constexpr int most_steps = 110, longest_gap = 5;
  // Turning more than this within 80 mm is the corner of a knee or an ankle, and the tube ends.
  constexpr size_t corner_steps = 8;
  constexpr double corner_degrees = 22;
  Stations stations;
  std::vector<Vec3d> directions(corner_steps, cursor.plane.z);
  for (int step = 0, gap = 0; step < most_steps && gap <= longest_gap; ++step) {
    cursor.plane.origin += cursor.plane.z * (sign * Outlines::step);
    Cursor next = cursor;
    next.settle(scan, 0.35, 0.07);
    if (!next.is_on_tube() || next.outline.mean_radius < 0.55 * cursor.outline.mean_radius) {
      ++gap;
      continue;
    }
    directions.push_back(next.plane.z);
    if (degrees_between(next.plane.z, directions[directions.size() - 1 - corner_steps]) > corner_degrees ||
        is_inside_any(others, next.plane.origin, 0.4))
      break;
    stations.push_back(next.station());
    if (slides_sideways(stations, next.plane.z)) {
      stations.resize(stations.size() - sliding_steps);
      break;
    }
    cursor = next;
    gap = 0;
  }
  return stations;
}

}  // namespace

std::vector<Stations> find_tubes(const CloudIndex& scan) {
  constexpr size_t most_tubes = 30;
  std::vector<Stations> tubes;
  if (scan.cloud().points.empty()) return tubes;
  for (const Vec3d seed : likely_centres(scan.cloud())) {
    if (tubes.size() == most_tubes) break;
    const std::optional<Cursor> start = is_inside_any(tubes, seed, 1.1) ? std::nullopt : start_at(seed, scan);
    if (!start || is_inside_any(tubes, start->plane.origin, 0.9)) continue;
    Stations tube = follow(*start, -1, scan, tubes);
    std::ranges::reverse(tube);
    tube.push_back(start->station());
    std::ranges::copy(follow(*start, 1, scan, tubes), std::back_inserter(tube));
    if (tube.size() >= least_stations) tubes.push_back(std::move(tube));
  }
  return tubes;
}

Vec3d Line::nearest_to(const Line& other) const {
  const Vec3d across = flattened(direction, other.direction);
  return at(dot(other.point - point, across) / dot(across, across));
}

Line line_through(std::span<const Station> stations) {
  Moments moments;
  for (const Station& station : stations) moments.add(station.centre);
  const Vec3d direction = moments.scatter().strongest_direction();
  return {moments.mean(),
          dot(direction, stations.back().centre - stations.front().centre) < 0 ? -direction : direction};
}

const Station& nearest_station(std::span<const Station> stations, Vec3d point) {
  return *std::ranges::min_element(
      stations, {}, [&](const Station& one) { return dot(one.centre - point, one.centre - point); });
}

}  // namespace kigata::limbs
