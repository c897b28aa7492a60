#include "host/limbs/anatomy/traces.h"

#include <bitset>

#include "host/base/values/blend.h"
#include "kernels/core/parallel.h"

namespace kigata::limbs {
namespace {

/// Up to `count` stations from `first`, moved back if they would run past the end.
std::span<const Station> stretch_of(const Stations& stations, size_t first, size_t count) {
  count = std::min(count, stations.size());
  return std::span(stations).subspan(std::min(first, stations.size() - count), count);
}

double mean_of(std::span<const Station> stations, double Station::* value) {
  double sum = 0;
  for (const Station& station : stations) sum += station.*value;
  return sum / static_cast<double>(stations.size());
}

std::vector<double> radii_of(std::span<const Station> stations) {
  std::vector<double> radii(stations.size());
  std::ranges::transform(stations, radii.begin(), &Station::radius);
  return radii;
}

/// The log of how much thicker its last third is than its first.
double taper_of(const Stations& stations) {
  const size_t third = stations.size() / 3;
  return std::log(mean_of(stretch_of(stations, stations.size(), third), &Station::radius) /
                  mean_of(stretch_of(stations, 0, third), &Station::radius));
}

/// Whether `next` carries on from the end of `limb`, straight or round a joint.
bool continues(const Stations& limb, const Stations& next) {
  // A short tube that is half open is the hollow of an armpit or a groin, and one that thins out is another
  // limb.
  if ((next.size() < 15 && mean_of(next, &Station::coverage) < 0.7) || taper_of(next) < -0.2) return false;
  const auto end = stretch_of(limb, limb.size(), 12), start = stretch_of(next, 0, 12);
  const double radius = mean_of(end, &Station::radius);
  if (!Interval{0.68, 1.9}.contains(mean_of(start, &Station::radius) / radius) ||
      length(next.front().centre - limb.back().centre) > 70 + 2.2 * radius)
    return false;
  const Line before = line_through(end), after = line_through(start);
  const double degrees = degrees_between(before.direction, after.direction);
  constexpr double straight = 25, deepest_bend = 125;
  if (degrees < straight)
    return before.distance_to(next.front().centre) < 0.7 * radius &&
           before.along(next.front().centre) > before.along(limb.back().centre) - radius;
  const Vec3d corner = before.nearest_to(after);
  return degrees < deepest_bend && after.distance_to(corner) < 0.7 * radius &&
         before.along(corner) > before.along(limb.back().centre) - 1.2 * radius &&
         after.along(corner) < after.along(next.front().centre) + 1.2 * radius;
}

void join_following_tubes(Trace& trace, std::span<const Stations> tubes) {
  constexpr size_t whole_limb = 75;
  while (trace.stations.size() < whole_limb) {
    Stations best;
    size_t best_tube = 0;
    for (size_t i = 0; i < 2 * tubes.size(); ++i) {
      if (std::ranges::count(trace.tubes, i / 2) > 0 || tubes[i / 2].size() <= best.size()) continue;
      Stations next = tubes[i / 2];
      if (i % 2 == 1) std::ranges::reverse(next);
      if (continues(trace.stations, next)) std::tie(best, best_tube) = std::pair(std::move(next), i / 2);
    }
    if (best.empty()) return;
    trace.stations.insert(trace.stations.end(), best.begin(), best.end());
    trace.tubes.push_back(best_tube);
  }
}

/// By width, because a hand is no thicker than its wrist, but wider. Stations that run round fingers or a
/// heel fit badly, and of equals the one nearer the trunk is taken.
size_t narrowest_station(const Stations& stations) {
  constexpr size_t within = 24;
  // Fingertips and the end of a residual limb are narrower still, but only because they are closing.
  size_t best = 0;
  while (best + 4 < stations.size() / 2 && stations[best].half_width < 0.86 * stations[best + 3].half_width)
    ++best;
  double least = INFINITY;
  for (size_t i = best; i < std::min(within, stations.size()); ++i) {
    const auto round = stretch_of(stations, i == 0 ? 0 : i - 1, 3);
    const double width = mean_of(round, &Station::half_width) + 2 * mean_of(round, &Station::misfit) +
                         12 * (1 - mean_of(round, &Station::coverage)) - 0.15 * static_cast<double>(i);
    if (width < least) std::tie(best, least) = std::pair(i, width);
  }
  return best;
}

/// How far the skin goes on before the start of a line, if it closes over there: a hand, or a residual limb.
std::optional<double> closed_tip(const CloudIndex& scan, const Line& line, double radius) {
  constexpr double longest_hand = 250;
  const double bin = 2 * scan.cloud().spacing;
  const Frame frame = Frame::along(line.point, -line.direction, {});
  std::vector<double> heights, facing;
  scan.for_each_in_cylinder(frame, std::max(1.2 * radius, 60.0), {-20, longest_hand},
                            [&](const ScanPoint& point, Vec3d local) {
                              heights.push_back(local.z);
                              if (length(in_plane(local)) < 0.7 * radius && local.z < 1.3 * radius &&
                                  std::abs(dot(point.normal.as<double>(), frame.z)) > 0.7)
                                facing.push_back(local.z);
                            });
  std::ranges::sort(heights);
  const auto gap = std::ranges::adjacent_find(heights, [&](double a, double b) { return b - a > bin; });
  const double end = heights.empty() ? 0 : *(gap == heights.end() ? gap - 1 : gap);
  // No forearm or shank goes on so far unless it has a hand, or a pylon.
  if (radius < 42 && end > 1.5 * radius) return end < longest_hand - bin ? std::optional(end) : std::nullopt;
  return facing.size() >= 5 ? std::optional(quantile(facing, 0.85)) : std::nullopt;
}

/// A limb does not thin out from its foot upwards, and a thumb sticks out less than the hand is long.
bool could_be_foot(const FootSign& sign, const Trace& trace) {
  const double hand_length =
      trace.lower.along(trace.stations[trace.narrowest].centre) + trace.tip.value_or(0);
  return taper_of(trace.stations) > -0.08 &&
         (trace.ankle_radius() > 36 || sign.reach > 0.75 * std::min(hand_length, 200.0));
}

/// How far the skin is from the outlines, plus how much their centres zigzag, in millimetres. It is under 1.5
/// along a limb and 2 with deep folds, but 3 or more in the hollows of a skull or a face that were taken for
/// tubes.
double unevenness_of(std::span<const Station> stations) {
  std::vector<double> zigzags{0};
  for (size_t i = 2; i < stations.size(); ++i)
    zigzags.push_back(length(stations[i].centre - stations[i - 1].centre * 2 + stations[i - 2].centre));
  return mean_of(stations, &Station::misfit) + quantile(zigzags, 0.5);
}

double log_normal(double value, double usual, double spread) {
  return -squared(std::log(value / usual) / spread) / 2;
}

/// The weights were set by trial. They only have to rank a limb over a trunk, a neck and the limb backwards.
void rate(Trace& trace, size_t own_stations, double noise) {
  const Stations& stations = trace.stations;
  const auto lower = std::span(stations)
                         .subspan(trace.narrowest)
                         .first(std::min<size_t>(stations.size() - trace.narrowest, 28));
  const double belly = quantile(radii_of(lower), 0.8);
  const double taper = taper_of(stations);
  const std::vector<double> radii =
      radii_of(stretch_of(stations, trace.narrowest + 4, stations.size() * 3 / 4));
  const bool is_turned_on_a_lathe = quantile(radii, 0.9) < 1.05 * quantile(radii, 0.1);
  const double diameters =
      Outlines::step * static_cast<double>(stations.size()) / (2 * mean_of(stations, &Station::radius));
  // A head on its neck is closed at one end like a residual limb, but narrows again.
  const bool has_neck = !trace.foot && diameters < 2.5 &&
                        mean_of(stretch_of(stations, stations.size(), 4), &Station::radius) < 0.86 * belly;
  const double misfit = mean_of(std::span(stations).subspan(trace.narrowest), &Station::misfit) - 0.3 * noise;

  const double any = std::min(diameters, 5.0) - 1.6 + 5 * std::clamp(taper, -0.5, 0.3) +
                     4 * (mean_of(lower, &Station::coverage) - 0.8) -
                     9 * smooth_step(unevenness_of(lower) - 0.15 * noise, 1.9, 3.1) -
                     5 * smooth_step(misfit, 0.7, 1.15) + (trace.tip ? 1 : 0) -
                     (is_turned_on_a_lathe || has_neck ? 10 : 0);
  trace.as_leg = any + log_normal(belly, 57, 0.3) + (trace.has_hand() ? -6 : 0);
  // A hand counts as far as there is a forearm behind it, and more if the tube runs on into it.
  const double forearm =
      Outlines::step * static_cast<double>(own_stations - std::min(own_stations, trace.narrowest));
  trace.as_arm = any + log_normal(belly, 41, 0.25) +
                 (trace.has_hand() ? (trace.narrowest < 3 ? 2 : 4) * smooth_step(forearm, 50, 110) : 0);
  if (!trace.foot) return;
  // A foot counts as far as the shank suits it: long enough, with a calf, and not too thin for it.
  const double reach = trace.foot->reach;
  trace.as_leg +=
      smooth_step(diameters, 1.2, 2.4) * (3 + 4 * smooth_step(belly / trace.ankle_radius(), 1.05, 1.35)) +
      std::max(log_normal(reach, 185, 0.3), -4.0) + log_normal(std::min(belly / reach, 0.3), 0.3, 0.2);
  trace.as_arm -= 3;
}

Trace trace_from(size_t tube, bool is_reversed, std::span<const Stations> tubes, const CloudIndex& scan) {
  Trace trace{tubes[tube], {tube}};
  if (is_reversed) std::ranges::reverse(trace.stations);
  join_following_tubes(trace, tubes);
  trace.narrowest = narrowest_station(trace.stations);
  // Within its first tube, which has no corner, and clear of a foot or a hand.
  const size_t own = tubes[tube].size();
  const size_t first = std::min(trace.narrowest, own - std::min<size_t>(own, 12));
  trace.lower = line_through(std::span(trace.stations).subspan(first, std::min<size_t>(own - first, 16)));
  trace.lower.point = trace.lower.at(trace.lower.along(trace.stations[0].centre));
  trace.foot = find_foot_sign(scan, trace.shank(), trace.ankle_radius());
  trace.tip = closed_tip(scan, trace.lower, mean_of(stretch_of(trace.stations, 0, 5), &Station::radius));
  if (trace.foot && !could_be_foot(*trace.foot, trace)) trace.foot.reset();
  if (trace.foot) trace.tip.reset();
  // A tube may run on into the trunk. The crotch is about four foot-reaches over the ankle.
  const double longest =
      trace.foot ? 4.6 * std::max(trace.foot->reach,
                                  3.2 * quantile(radii_of(stretch_of(trace.stations, 10, 25)), 0.8))
                 : (trace.has_hand() ? 520 : 850);
  trace.stations.resize(
      std::min(trace.stations.size(), trace.narrowest + static_cast<size_t>(longest / Outlines::step)));
  rate(trace, own, scan.cloud().noise);
  // A short tube before a long one is more likely the foot itself than the shank.
  const double doubt = trace.tubes.size() > 1 && own < 14 ? 6 : 0;
  trace.as_leg -= doubt;
  trace.as_arm -= doubt;
  return trace;
}

}  // namespace

bool Trace::has_hand() const {
  constexpr double widest_wrist = 45;
  constexpr Interval hand_lengths{95, 260};
  return tip && ankle_radius() < widest_wrist &&
         hand_lengths.contains(lower.along(stations[narrowest].centre) + *tip);
}

Line Trace::shank() const {
  // A tube may run down the back of a shoe to the floor, and the top of the shoe must stay in view.
  return {lower.at(std::clamp(lower.along(stations[narrowest].centre) - 85, 0.0, 40.0)), lower.direction};
}

Line Trace::upper() const { return line_through(stretch_of(stations, stations.size(), 15)); }

void Trace::move_into(const Frame& frame) {
  for (Station& station : stations) station.centre = frame.local(station.centre);
  lower = {frame.local(lower.point), frame.local_direction(lower.direction)};
  if (foot) foot->direction = frame.local_direction(foot->direction);
}

std::vector<Trace> trace_limbs(std::span<const Stations> tubes, const CloudIndex& scan) {
  std::vector<Trace> traces(2 * tubes.size());
  parallel_tasks(traces.size(), [&](size_t i) { traces[i] = trace_from(i / 2, i % 2 == 1, tubes, scan); });
  return traces;
}

std::optional<Corner> find_corner(const Stations& stations, size_t first, double reach) {
  constexpr size_t least_segment = 8, rounded = 4;
  size_t end = first + 1;
  for (double walked = 0; end < stations.size() && walked < reach; ++end)
    walked += length(stations[end].centre - stations[end - 1].centre);
  const auto limb = std::span(stations).subspan(first, end - first);
  if (limb.size() < 2 * (least_segment + rounded) + 1) return std::nullopt;

  // The corner is furthest from the chord, and the stations round it lie on neither segment.
  const Line chord{limb.front().centre, normalized(limb.back().centre - limb.front().centre)};
  const auto middle = limb.subspan(least_segment + rounded, limb.size() - 2 * (least_segment + rounded));
  const auto at = static_cast<size_t>(&*std::ranges::max_element(middle, {}, [&](const Station& one) {
    return chord.distance_to(one.centre);
  }) - limb.data());
  const Line lower = line_through(limb.first(at - rounded)), upper = line_through(limb.subspan(at + rounded));
  const bool is_straight = degrees_between(lower.direction, upper.direction) < 5;
  return Corner{is_straight ? limb[at].centre : (lower.nearest_to(upper) + upper.nearest_to(lower)) / 2,
                lower, upper};
}

}  // namespace kigata::limbs
