#include "host/limbs/anatomy/limb.h"

#include "host/base/values/blend.h"

namespace kigata::limbs {
namespace {

/// The calf and the thigh alone make a straight leg's middle line turn by up to 15 degrees.
constexpr double plainly_bent = 24;

/// How far the middle of a leg's section is from the line through its joints, at a distance from the knee. A
/// thigh bows forwards by 12 to 26 mm, and a calf as far backwards.
double bow_at(double distance, const Limb& leg) {
  return 23 * leg.scale() *
         std::sin(std::numbers::pi * std::min(distance / (shank_to_knee_height * leg.size), 1.0));
}

/// Where distances along the limb start.
Vec3d origin_of(const Limb& limb, const Trace& trace) {
  const Vec3d narrowest = trace.stations[trace.narrowest].centre;
  if (limb.foot) {
    // The stations below the narrowest run into the foot, so the shank is carried on from there.
    const Frame& sole = limb.foot->sole;
    const double drop = sole.local(narrowest).z - ankle_height_to_foot_length * limb.foot->length;
    return narrowest - trace.lower.direction * (drop / dot(trace.lower.direction, sole.z));
  }
  if (limb.far_end == FarEnd::extremity) return narrowest - trace.lower.direction * (0.05 * limb.size);
  // Part of a foot is no part of the shank.
  if (trace.foot && limb.name.is_leg()) return narrowest - trace.lower.direction * (0.06 * limb.size);
  return trace.stations[1].centre -
         trace.lower.direction * (trace.lower.along(trace.stations[1].centre) + trace.tip.value_or(0));
}

/// The stations within a range of distances from a point, on the side of it that `direction` points to.
Stations stations_beyond(const Trace& trace, Vec3d point, Vec3d direction, Interval distances) {
  Stations found;
  for (const Station& station : trace.stations) {
    if (dot(station.centre - point, direction) > 0 && distances.contains(length(station.centre - point)))
      found.push_back(station);
  }
  return found;
}

/// Draws the axis from the origin to `joint`, and on through the middle of the upper segment.
void aim_axis(Limb& limb, Vec3d origin, Vec3d joint, const Trace& trace) {
  Axis& axis = limb.axis;
  // The further from the joint a station is, the better it tells the direction.
  const Interval far = limb.name.is_leg() ? Interval{0.36 * limb.size, 0.7 * limb.size}
                                          : Interval{0.25 * limb.size, 0.8 * limb.size};
  const Station* const nearest = &nearest_station(trace.stations, joint);
  const Vec3d onwards = trace
                            .stations[std::min(trace.stations.size() - 1,
                                               static_cast<size_t>(nearest - trace.stations.data()) + 15)]
                            .centre -
                        joint;
  axis.joint = joint;
  axis.joint_along = length(joint - origin);
  axis.lower = axis.upper = normalized(joint - origin);
  Stations upper = stations_beyond(trace, joint, onwards, far);
  if (upper.size() < 6) upper = stations_beyond(trace, joint, onwards, {0.4 * far.low, far.high});
  std::erase_if(upper, [&](const Station& station) {
    return degrees_between(normalized(station.centre - joint), axis.lower) > 130;
  });
  if (upper.size() < 4) return;
  const Vec3d middle = line_through(upper).point;
  axis.upper = normalized(middle - joint);
  if (!limb.name.is_leg()) return;
  if (axis.bend_degrees() > plainly_bent) axis.back = normalized(flattened(axis.upper, axis.lower));
  const Vec3d behind = axis.plane(axis.joint_along + Axis::corner_length).y;
  axis.upper = normalized(middle + behind * bow_at(length(middle - joint), limb) - joint);
}

/// The middle of a bent leg cuts the corner that its bones make. An axis through it would be too short, and
/// the same distance along it would reach further up the thigh than when the leg is straight.
void move_knee_outwards(Limb& limb, double distance, const Trace& trace) {
  const Axis& axis = limb.axis;
  if (!limb.foot || dot(axis.upper - axis.lower, axis.plane(0).y) <= 0) return;
  aim_axis(limb, axis.place(0), axis.joint + normalized(axis.lower - axis.upper) * (distance * limb.scale()),
           trace);
}

/// With no joint to go by, a limb ends where its outlines open, as they do into the trunk.
void end_before_trunk(Limb& limb) {
  constexpr double opened = 0.8, clear_of_end = 50;
  const double closed = limb.outlines.smoothed_at(limb.seen.low + clear_of_end).coverage;
  for (size_t i = 0; i < limb.outlines.all.size(); ++i) {
    const double along = limb.outlines.along(i);
    if (along > limb.seen.low + clear_of_end && limb.outlines.smoothed_at(along).coverage < opened * closed)
      limb.seen.high = std::min(limb.seen.high, along);
  }
}

/// The middle of the limb about `distance` from the origin, or on its line beyond the last station.
Vec3d middle_at(const Trace& trace, Vec3d origin, double distance) {
  const Stations round =
      stations_beyond(trace, origin, trace.lower.direction, {distance - 35, distance + 35});
  if (round.size() >= 3) return line_through(round).point;
  return origin +
         normalized(
             line_through(
                 std::span(trace.stations).subspan(std::min(trace.narrowest, trace.stations.size() / 2)))
                 .point -
             origin) *
             distance;
}

}  // namespace

void outline_limb(Limb& limb, std::span<const Station> stations, const CloudIndex& scan) {
  const bool is_leg = limb.name.is_leg();
  // A foot begins just under the narrowest part of the ankle; a hand is outlined like the rest of the arm.
  const double first =
      limb.foot ? 0.07 * limb.size : (limb.fingertip ? limb.axis.along_of(*limb.fingertip) + 5 : 0);
  limb.outlines = outlines_along(limb.axis, {first, limb.axis.joint_along + (is_leg ? 1.0 : 1.3) * limb.size},
                                 stations, scan);

  constexpr double least_coverage = 0.35, longest_gap = 65;
  limb.seen = {first, first};
  for (size_t i = 0; i < limb.outlines.all.size(); ++i) {
    const double along = limb.outlines.along(i);
    if (limb.outlines.all[i].coverage < least_coverage) continue;
    // A hand may have no outline, and nor has the inside of a sharp bend.
    const bool is_excused = limb.seen.high < 30 || (limb.axis.bend_degrees() > plainly_bent &&
                                                    std::abs(along - limb.axis.joint_along) < 130);
    if (along - limb.seen.high > longest_gap && !is_excused) break;
    limb.seen.high = along;
  }
}

std::optional<Corner> bend_of(const Trace& trace, LimbKind kind, double size) {
  const bool is_leg = kind == LimbKind::leg;
  std::optional<Corner> corner = find_corner(trace.stations, trace.narrowest, (is_leg ? 1.35 : 1.7) * size);
  if (!corner || corner->degrees() < (is_leg ? plainly_bent : plainly_bent / 2)) return std::nullopt;
  if (!is_leg) return corner;
  // The top of a calf, with no ankle under it, leans back by as much again.
  if (length(corner->place - trace.stations[0].centre) < 0.5 * size && corner->degrees() < 2 * plainly_bent)
    return std::nullopt;
  // The calf draws the shank's middle line back from the bone, and the thigh's bows forward.
  constexpr double behind_shin = 20, before_femur = 6;
  Line &lower = corner->lower, &upper = corner->upper;
  lower.point -=
      normalized(flattened(upper.direction, lower.direction)) * (behind_shin * size / usual_knee_height);
  upper.point -=
      normalized(flattened(lower.direction, upper.direction)) * (before_femur * size / usual_knee_height);
  corner->place = (lower.nearest_to(upper) + upper.nearest_to(lower)) / 2;
  return corner;
}

Limb draft_limb(LimbName name, const Trace& trace, const std::optional<Foot>& foot, double size, Vec3d back,
                const CloudIndex& scan) {
  Limb limb{.name = name, .size = size, .foot = foot};
  const bool has_hand = !name.is_leg() && trace.has_hand();
  // A hand that lies against the body has no end of its own, but the arm widens again beyond the wrist.
  const bool has_wrist = !name.is_leg() && !trace.tip && trace.narrowest >= 4;
  limb.far_end =
      foot || has_hand || has_wrist ? FarEnd::extremity : (trace.tip ? FarEnd::stump : FarEnd::unseen);
  if (has_hand) limb.fingertip = trace.lower.at(-*trace.tip);
  limb.axis.back = back;

  const Vec3d origin = origin_of(limb, trace);
  const double lower_length = size * (name.is_leg() ? shank_to_knee_height : 1);
  const std::optional<Corner> corner = bend_of(trace, name.kind, size);
  aim_axis(
      limb, origin,
      corner && corner->degrees() > plainly_bent ? corner->place : middle_at(trace, origin, lower_length),
      trace);
  outline_limb(limb, trace.stations, scan);
  return limb;
}

void place_joint(Limb& limb, Estimate joint, const Trace& trace, const CloudIndex& scan) {
  constexpr double shortest_segment = 100;
  const Vec3d origin = limb.axis.place(0);
  const bool is_lost = joint.spread > Limb::lost_joint_spread && limb.far_end != FarEnd::extremity;
  if (is_lost) {
    end_before_trunk(limb);
    joint.value = limb.seen.high + shortest_segment;
  }
  if (joint.value < shortest_segment || joint.value > limb.seen.high) {
    // Only one segment is there to give a direction.
    const Vec3d direction = normalized(
        limb.centre_at(std::min(mix(limb.seen.low, limb.seen.high, 0.85), joint.value + 0.6 * limb.size)) -
        origin);
    limb.axis = {origin + direction * joint.value, joint.value, direction, direction, limb.axis.back};
  } else if (bend_of(trace, limb.name.kind, limb.size) && limb.axis.bend_degrees() > plainly_bent) {
    aim_axis(limb, origin, limb.axis.place(joint.value), trace);
    move_knee_outwards(limb, 7 * (1 - smooth_step(limb.axis.bend_degrees(), 50, 75)), trace);
  } else {
    const Vec3d middle = origin + normalized(middle_at(trace, origin, joint.value) - origin) * joint.value;
    // A leg that ends part-way down its calf ends behind the line to its ankle.
    const double bow = limb.name.is_leg() && !limb.foot ? bow_at(joint.value, limb) : 0;
    aim_axis(limb, origin - limb.axis.plane(0).y * bow, middle, trace);
    move_knee_outwards(limb, 0.55 * std::clamp(limb.axis.bend_degrees() - 8, 0.0, 30.0), trace);
  }
  if (limb.far_end == FarEnd::extremity)
    limb.size = limb.axis.joint_along + (limb.foot ? ankle_height_to_foot_length * limb.foot->length : 0);
  limb.joint_spread = joint.spread;
  outline_limb(limb, trace.stations, scan);
  if (is_lost) end_before_trunk(limb);
}

}  // namespace kigata::limbs
