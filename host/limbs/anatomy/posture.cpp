#include "host/limbs/anatomy/posture.h"

#include "host/base/feedback/errors.h"
#include "host/base/values/blend.h"
#include "host/limbs/scan/moments.h"

namespace kigata::limbs {
namespace {

/// Nobody who stands leans a thigh or a shank further from upright, in degrees.
constexpr double most_lean = 42;

Vec3d mean_over(std::span<const Trace> traces, const auto& value) {
  Vec3d sum{};
  for (const Trace& trace : traces) sum += value(trace);
  return sum / static_cast<double>(traces.size());
}

/// From the far ends of the limbs towards the trunk.
Vec3d along_limbs(std::span<const Trace> traces) {
  return normalized(mean_over(traces, [](const Trace& trace) {
    return trace.stations.back().centre - trace.stations[trace.narrowest].centre;
  }));
}

/// The highest flat that a leg stands on, with its normal upwards. A turntable is higher than the floor round
/// it.
std::optional<Plane> support_under(const Sighting& sighting, std::optional<Vec3d> up) {
  std::optional<Plane> best;
  double least_height = INFINITY;
  for (const Trace& leg : sighting.of(LimbKind::leg)) {
    // Without a foot, it may be the floor under a residual limb or under feet that the scanner missed.
    const Vec3d lowest = leg.foot ? sole_plane(sighting.scan, leg.footed()).origin : leg.stations[0].centre;
    const Interval heights = leg.foot ? Interval{-25, 32} : Interval{0, 500};
    for (const Flat& flat : sighting.flats) {
      const double sign = dot(flat.plane.normal, leg.lower.direction) > 0 ? 1 : -1;
      const Vec3d normal = flat.plane.normal * sign;
      const double height = sign * flat.height_of(lowest);
      const bool is_under = std::ranges::any_of(
          flat.places, [&](Vec3d place) { return length(flattened(place - lowest, normal)) < 260; });
      if (is_under && heights.contains(height) && height < least_height &&
          degrees_between(normal, leg.lower.direction) < most_lean &&
          (!up || degrees_between(normal, *up) < 16))
        std::tie(best, least_height) = std::pair(Plane{normal, sign * flat.plane.height}, height);
    }
  }
  return best;
}

/// Whether a flat runs along under the legs, as a couch does.
bool lies_on_a_flat(const Sighting& sighting) {
  const Trace& leg = sighting.of(LimbKind::leg)[0];
  const Station& middle = leg.stations[leg.stations.size() / 2];
  return std::ranges::any_of(sighting.flats, [&](const Flat& flat) {
    const bool is_beside = std::ranges::any_of(
        flat.places, [&](Vec3d place) { return length(place - middle.centre) < middle.radius + 280; });
    return is_beside && std::abs(dot(flat.plane.normal, leg.lower.direction)) < 0.35 &&
           std::abs(flat.height_of(middle.centre)) < middle.radius + 170;
  });
}

/// With no floor, legs and soles give the vertical to a few degrees. Most scanners are level, so an axis of
/// the file that is as near as that is the better guess.
Vec3d vertical_without_floor(const Sighting& sighting) {
  const std::vector<Trace>& legs = sighting.of(LimbKind::leg);
  std::vector<Frame> soles;
  for (const Trace& leg : legs) {
    if (leg.foot) soles.push_back(sole_plane(sighting.scan, leg.footed()));
  }
  Vec3d up{};
  for (const Frame& sole : soles) up += sole.z;
  // Legs that are far from square to their soles are those of someone seated, and say nothing of it.
  constexpr Interval seated_from{18, 30};
  const Vec3d along = along_limbs(legs);
  const double lean = soles.empty() ? 0 : degrees_between(along, normalized(up));
  up += along * (0.5 * (1 - smooth_step(lean, seated_from.low, seated_from.high)));
  if (soles.size() == 2 && length(soles[0].origin - soles[1].origin) > 150) {
    const Vec3d across = normalized(soles[0].origin - soles[1].origin);
    if (std::abs(dot(across, normalized(up))) < 0.3) up = mix(up, flattened(up, across), 0.8);
  }
  up = normalized(up);
  constexpr double level_within = 7;
  for (const Vec3d axis : {Vec3d{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}) {
    if (std::abs(dot(axis, up)) > cos_degrees(level_within)) return dot(axis, up) > 0 ? axis : -axis;
  }
  return up;
}

/// The plane under the soles, if they are all flat on one.
std::optional<Plane> floor_under_soles(const Sighting& sighting, Vec3d up) {
  // Cameras that look down miss the last few millimetres of a foot, where it curves under.
  constexpr double unseen = 8;
  std::vector<double> floors;
  for (const Trace& leg : sighting.of(LimbKind::leg)) {
    if (!leg.foot) continue;
    const Frame sole = sole_plane(sighting.scan, leg.footed());
    const std::optional<Foot> foot =
        outline_foot(sighting.scan, leg.footed(), Frame::along(sole.origin, up, sole.y), nullptr);
    // The plane has the sole's pitch, but not its roll.
    if (std::abs(dot(sole.y, up)) > 0.3 || !foot || foot->lacks_sole()) return std::nullopt;
    std::vector<double> heights{0};
    size_t on_sole = 0;
    sighting.scan.for_each_in_cylinder(
        Frame::along(sole.origin, up, {}), 0.75 * leg.foot->reach, {-25, 30},
        [&](const ScanPoint& point, Vec3d local) {
          heights.push_back(local.z);
          on_sole += local.z < 7 && std::abs(dot(point.normal.as<double>(), up)) > 0.93 ? 1U : 0U;
        });
    floors.push_back(dot(sole.origin, up) + quantile(heights, 0.01) -
                     (8 * on_sole > heights.size() ? 0 : unseen));
  }
  if (floors.empty() || std::abs(floors.front() - floors.back()) > 40) return std::nullopt;
  return Plane{up, std::ranges::min(floors)};
}

/// Where the legs' backs face. Across a pair is surer than either leg's own sign, which then only picks the
/// side.
std::pair<Vec3d, bool> back_of_legs(std::span<const Trace> legs, Vec3d up) {
  const Vec3d own = mean_over(legs, [&](const Trace& leg) {
    // The back of a shank that is stretched out faces down; the back of the body is then beyond the thigh.
    const Vec3d back = back_of(leg, LimbKind::leg) * (legs[0].foot && !leg.foot ? 0 : 1);
    return flattened(back + leg.lower.direction * -dot(back, up), up);
  });
  if (legs.size() == 1) return {own, true};
  const Vec3d back = normalized(cross(up, across_pair(legs[0], legs[1])));
  return {dot(back, own) > 0 ? back : -back, std::abs(dot(back, own)) > 0.25};
}

std::pair<std::optional<Plane>, FloorSource> find_floor(const Sighting& sighting, const FrameHints& hints) {
  if (hints.floor && hints.up) return {Plane{*hints.up, *hints.floor}, FloorSource::given};
  if (const std::optional<Plane> support = support_under(sighting, hints.up))
    return {support, FloorSource::scanned};
  if (lies_on_a_flat(sighting)) return {std::nullopt, FloorSource::none};
  const std::optional<Plane> guessed =
      floor_under_soles(sighting, hints.up.value_or(vertical_without_floor(sighting)));
  return {guessed, guessed ? FloorSource::soles : FloorSource::none};
}

Posture posture_of_legs(const Sighting& sighting, const FrameHints& hints) {
  const std::vector<Trace>& legs = sighting.of(LimbKind::leg);
  const auto [floor, source] = find_floor(sighting, hints);
  Posture posture;
  posture.floor = source;
  const Vec3d up = floor ? floor->normal : hints.up.value_or(along_limbs(legs));
  posture.stands = floor && std::ranges::all_of(legs, [&](const Trace& leg) {
                     const std::optional<Corner> knee =
                         find_corner(leg.stations, leg.narrowest, leg.foot ? 3.4 * leg.foot->reach : 600);
                     return degrees_between(leg.lower.direction, up) < most_lean &&
                            (!knee || degrees_between(knee->upper.direction, up) < most_lean);
                   });
  const auto [back, is_sure] = back_of_legs(legs, up);
  posture.is_front_sure = is_sure;
  const Vec3d ankles = mean_over(legs, [](const Trace& leg) { return leg.stations[leg.narrowest].centre; });
  posture.body = Frame::along(floor ? ankles + up * (floor->height - dot(ankles, up)) : ankles, up, back);
  return posture;
}

/// The trunk hangs from between the shoulders, and elbows point backwards.
Posture posture_of_arms(const Sighting& sighting, const FrameHints& hints) {
  const std::vector<Trace>& arms = sighting.of(LimbKind::arm);
  const Vec3d wrists = mean_over(arms, [](const Trace& arm) { return arm.stations[arm.narrowest].centre; });
  const Vec3d back = mean_over(arms, [](const Trace& arm) { return back_of(arm, LimbKind::arm); });
  if (arms.size() == 1) return {Frame::along(wrists, hints.up.value_or(along_limbs(arms)), back)};

  const Vec3d shoulders = mean_over(arms, [](const Trace& arm) { return arm.stations.back().centre; });
  const Vec3d across = normalized(arms[0].stations.back().centre - arms[1].stations.back().centre);
  Moments trunk;
  sighting.scan.for_each_in_box(shoulders, {450, 450, 450}, [&](const ScanPoint& point) {
    if (length(point.at() - shoulders) < 450 && std::abs(dot(point.at() - shoulders, across)) < 150)
      trunk.add(point.at());
  });
  const Vec3d by_trunk = trunk.count > 0 ? (shoulders - trunk.mean()) / 60 : Vec3d{};
  const Vec3d up = hints.up.value_or(normalized(
      flattened(by_trunk + mean_over(arms, [](const Trace& arm) { return arm.upper().direction; }), across)));
  const Vec3d square = normalized(cross(up, across));
  return {.body = Frame::along(wrists, up, dot(square, back) > 0 ? square : -square),
          .is_front_sure = std::abs(dot(square, back)) > 0.25};
}

}  // namespace

Vec3d across_pair(const Trace& first, const Trace& second) {
  // Round the knees or elbows: ankles and wrists may be crossed, and the upper ends run into the trunk.
  Vec3d sum{};
  const size_t count = second.stations.size();
  for (size_t i = count * 4 / 10; i < count * 8 / 10; ++i) {
    const Vec3d centre = second.stations[i].centre;
    sum += flattened(nearest_station(first.stations, centre).centre - centre,
                     normalized(second.stations[i + 1].centre - second.stations[i - 1].centre));
  }
  return normalized(sum);
}

Vec3d back_of(const Trace& trace, LimbKind kind) {
  if (trace.foot) return -trace.foot->direction;
  const bool is_leg = kind == LimbKind::leg;
  const std::optional<Corner> corner = find_corner(trace.stations, trace.narrowest, is_leg ? 650 : 430);
  if (corner && (!is_leg || corner->degrees() > 25)) {
    // A knee bends backwards and an elbow forwards.
    const Vec3d inside = normalized(flattened(corner->upper.direction, corner->lower.direction));
    return inside * (smooth_step(corner->degrees(), 4, 20) * (is_leg ? 1 : -1));
  }
  // A calf bulges behind the line from the ankle to the knee, by 10 to 25 mm.
  const auto shank = std::span(trace.stations)
                         .subspan(trace.narrowest)
                         .first(std::min<size_t>(trace.stations.size() - trace.narrowest, 40));
  const Vec3d bulge = flattened(shank[shank.size() / 2].centre - shank.front().centre,
                                normalized(shank.back().centre - shank.front().centre));
  return bulge / std::max(length(bulge), 15.0);
}

Posture find_posture(const Sighting& sighting, LimbKind kind, const FrameHints& hints) {
  const std::vector<Trace>& legs = sighting.of(LimbKind::leg);
  const bool goes_by_legs = kind == LimbKind::leg || (legs.size() == 2 && legs[0].foot);
  Posture posture = goes_by_legs ? posture_of_legs(sighting, hints) : posture_of_arms(sighting, hints);
  if (!hints.front) return posture;
  if (length(flattened(*hints.front, posture.body.z)) < 0.1)
    throw NamedInputError("--front points along the up axis. Give a horizontal direction.");
  posture.body = Frame::along(posture.body.origin, posture.body.z, -*hints.front);
  posture.is_front_sure = true;
  return posture;
}

}  // namespace kigata::limbs
