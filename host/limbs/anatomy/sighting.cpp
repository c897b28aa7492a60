#include "host/limbs/anatomy/sighting.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/base/feedback/errors.h"
#include "host/base/values/blend.h"
#include "host/limbs/scan/coarse_cloud.h"

namespace kigata::limbs {
namespace {

/// A residual limb scores about 5, a limb with a foot or a hand 10, and a head up to 2.
constexpr double least_score = 2.5;

/// What it adds to two legs' scores that they stand side by side on a floor. It is enough for legs in folded
/// trousers.
constexpr double side_by_side = 9;

/// What it adds to the second leg's that it ends in skin. A short residual thigh is little like a limb by
/// itself.
constexpr double residual_fellow = 3;

double score_as(const Trace& trace, LimbKind kind) {
  return kind == LimbKind::leg ? trace.as_leg : trace.as_arm;
}

/// Two limbs may both run on into the trunk, but neither starts within the other.
bool share_a_tube(const Trace& a, const Trace& b) {
  return std::ranges::count(a.tubes, b.tubes[0]) + std::ranges::count(b.tubes, a.tubes[0]) > 0;
}

/// Two thighs lie side by side and are about equally thick, whatever the shanks do.
bool are_a_pair_of_legs(const Trace& first, const Trace& second) {
  constexpr double widest_stance = 800;
  const auto apart_at = [&](size_t i) {
    return length(nearest_station(first.stations, second.stations[i].centre).centre -
                  second.stations[i].centre);
  };
  if (first.foot && second.foot && apart_at(second.stations.size() - 1) < widest_stance &&
      Interval{0.6, 1.6}.contains(first.foot->reach / second.foot->reach))
    return true;
  // Anywhere in the second's upper half, since its very end may have run into the trunk.
  constexpr size_t span = 3;
  for (size_t i = std::max(second.stations.size() / 2, span); i + span < second.stations.size(); ++i) {
    const Station& beside = nearest_station(first.stations, second.stations[i].centre);
    const size_t j = std::clamp(static_cast<size_t>(&beside - first.stations.data()), span,
                                first.stations.size() - 1 - span);
    const auto direction = [](const Trace& trace, size_t at) {
      return normalized(trace.stations[at + span].centre - trace.stations[at - span].centre);
    };
    const double radius = second.stations[i].radius;
    if (Interval{0.7 * (radius + beside.radius), 1.8 * (radius + beside.radius) + 60}.contains(apart_at(i)) &&
        Interval{0.62, 1.6}.contains(radius / beside.radius) &&
        degrees_between(direction(first, j), direction(second, i)) < 55)
      return true;
  }
  return false;
}

bool stand_side_by_side(const Trace& first, const Trace& second, std::span<const Flat> flats) {
  const auto is_floor = [&](const Flat& flat) {
    return std::abs(dot(flat.plane.normal, first.lower.direction)) > 0.9 &&
           std::abs(flat.height_of(first.lower.point)) < 120;
  };
  if (!first.foot || !second.foot || std::ranges::none_of(flats, is_floor)) return false;
  const Vec3d across = second.lower.point - first.lower.point;
  return degrees_between(first.foot->direction, second.foot->direction) < 70 &&
         degrees_between(first.lower.direction, second.lower.direction) < 25 &&
         std::abs(dot(across, first.lower.direction)) < 90 && length(across) < 450 &&
         Interval{0.8, 1.25}.contains(first.foot->reach / second.foot->reach);
}

/// Their upper ends are a trunk apart.
bool are_a_pair_of_arms(const Trace& first, const Trace& second) {
  return second.as_arm > first.as_arm - 7 &&
         Interval{120, 900}.contains(length(first.stations.back().centre - second.stations.back().centre)) &&
         Interval{0.55, 1.8}.contains(first.ankle_radius() / second.ankle_radius());
}

/// Almost anything large has some part as thick as a limb. Without a foot or a hand, that counts
/// only if it is what was scanned.
bool is_much_of_scan(const Trace& trace, const Cloud& scan, double share) {
  const Cloud sample = scan.thinned(1500);
  const auto own = std::ranges::count_if(sample.points, [&](const ScanPoint& point) {
    const Station& nearest = nearest_station(trace.stations, point.at());
    return length(nearest.centre - point.at()) < 1.5 * nearest.radius;
  });
  return static_cast<double>(own) > share * static_cast<double>(sample.points.size());
}

/// Whether a trace is better read as part of a `rival` of the other kind.
bool gives_way(const Trace& trace, LimbKind kind, const Trace& rival) {
  // A clear lead, in log-likelihood, and how far round a shoulder its hollows reach, in millimetres.
  constexpr double clearly = 2, shoulder_reach = 250;
  if (!rival.foot && !rival.has_hand()) return false;
  const double lead =
      score_as(rival, kind == LimbKind::leg ? LimbKind::arm : LimbKind::leg) - score_as(trace, kind);
  // An upper arm passes for a shank, with the bent forearm as its foot. The arm explains all of that and
  // more.
  if (std::ranges::count(std::span(rival.tubes).subspan(1), trace.tubes[0]) > 0) return lead > -clearly;
  const bool starts_at_shoulder =
      kind == LimbKind::leg &&
      length(trace.stations[0].centre - rival.stations.back().centre) < shoulder_reach;
  return (share_a_tube(trace, rival) || starts_at_shoulder) && lead > clearly;
}

/// A thigh that ends a hand or two under the crotch is nothing like a limb by itself. It is known by where it
/// is: it ends in skin, and hangs beside the thigh of a whole leg. Only that part of its trace is returned.
std::optional<Trace> short_thigh_beside(const Trace& leg, std::span<const Trace> traces) {
  constexpr size_t least_stations = 9;
  constexpr double most_spread_degrees = 30;
  const Line thigh = leg.upper();
  for (Trace trace : traces) {
    if (!trace.tip || share_a_tube(leg, trace) ||
        degrees_between(trace.lower.direction, thigh.direction) > most_spread_degrees)
      continue;
    const auto joins_trunk = [&](const Station& station) {
      return thigh.along(station.centre) > thigh.along(leg.stations.back().centre);
    };
    trace.stations.erase(std::ranges::find_if(trace.stations, joins_trunk), trace.stations.end());
    if (trace.stations.size() >= least_stations && trace.narrowest < trace.stations.size() &&
        are_a_pair_of_legs(leg, trace))
      return trace;
  }
  return std::nullopt;
}

/// The likeliest limb of a kind, and its fellow if there is one.
std::vector<Trace> likeliest_limbs(std::span<const Trace> traces, LimbKind kind, const Sighting& sighting) {
  const auto is_taken = [&](const Trace& trace) {
    return std::ranges::any_of(traces, [&](const Trace& rival) { return gives_way(trace, kind, rival); });
  };
  std::vector<const Trace*> ranked;
  for (const Trace& trace : traces) {
    if (score_as(trace, kind) > -2 - (trace.foot ? side_by_side / 2 : (trace.tip ? residual_fellow : 0)) &&
        !is_taken(trace))
      ranked.push_back(&trace);
  }
  std::ranges::stable_sort(ranked, std::greater(),
                           [&](const Trace* trace) { return score_as(*trace, kind); });
  std::vector<Trace> best;
  double best_score = least_score;
  if (!ranked.empty() && score_as(*ranked[0], kind) > best_score &&
      (ranked[0]->foot || ranked[0]->has_hand() || is_much_of_scan(*ranked[0], sighting.scan.cloud(), 0.2)))
    std::tie(best, best_score) = std::pair(std::vector{*ranked[0]}, score_as(*ranked[0], kind));
  for (auto first = ranked.begin(); first != ranked.end(); ++first) {
    for (const Trace* second : std::span(first + 1, ranked.end())) {
      const double score =
          score_as(**first, kind) + score_as(*second, kind) +
          (kind == LimbKind::leg && stand_side_by_side(**first, *second, sighting.flats) ? side_by_side : 0) +
          (kind == LimbKind::leg && (*first)->foot && second->tip ? residual_fellow : 0);
      // A second limb that fits the first is wanted even if it adds little.
      const bool is_vouched_for =
          (*first)->foot || (*first)->has_hand() ||
          (score_as(*second, kind) > least_score && is_much_of_scan(**first, sighting.scan.cloud(), 0.12));
      if (is_vouched_for &&
          score > std::max(best.size() == 1 ? best_score - 2 : best_score, 1.5 * least_score) &&
          !share_a_tube(**first, *second) &&
          (kind == LimbKind::leg ? are_a_pair_of_legs : are_a_pair_of_arms)(**first, *second))
        std::tie(best, best_score) = std::pair(std::vector{**first, *second}, score);
    }
  }
  if (kind == LimbKind::leg && best.size() == 1 && best[0].foot) {
    if (std::optional<Trace> thigh = short_thigh_beside(best[0], traces)) best.push_back(std::move(*thigh));
  }
  return best;
}

Sighting sight_in_unit(const Overview& overview, double unit_mm) {
  Cloud coarse = coarse_cloud(overview, unit_mm);
  Sighting sighting{.unit_mm = unit_mm, .flats = take_out_flats(coarse)};
  sighting.scan = CloudIndex(std::move(coarse));
  const std::vector<Stations> tubes = find_tubes(sighting.scan);
  const std::vector<Trace> traces = trace_limbs(tubes, sighting.scan);
  sighting.tube_count = tubes.size();
  sighting.limbs = {likeliest_limbs(traces, LimbKind::leg, sighting),
                    likeliest_limbs(traces, LimbKind::arm, sighting)};
  return sighting;
}

/// The units that could be meant, likeliest first, each with its log-likelihood.
std::vector<std::pair<double, double>> likely_units(double area, std::optional<double> stated_unit_mm) {
  // The root of the area: from a child's hand to a whole room, and usually a lower body on some floor.
  constexpr Interval sizes{120, 9000};
  constexpr double usual_size = 1100, size_spread = 0.8, stated_bonus = 2;
  std::vector<std::pair<double, double>> units;
  for (const ScanUnit& unit : scan_units) {
    const double size = std::sqrt(area) * unit.millimetres;
    if (!sizes.contains(size)) continue;
    units.emplace_back(unit.log_prior - squared(std::log(size / usual_size) / size_spread) / 2 +
                           (stated_unit_mm == unit.millimetres ? stated_bonus : 0),
                       unit.millimetres);
  }
  std::ranges::sort(units, std::greater());
  return units;
}

size_t count_of(std::span<const LimbName> wanted, LimbKind kind) {
  return static_cast<size_t>(std::ranges::count(wanted, kind, &LimbName::kind));
}

std::string in_words(size_t count, const std::string& thing) {
  return count == 1 ? "one " + thing
                    : fmt::format("{} {}s", count == 2 ? "two" : std::to_string(count), thing);
}

[[noreturn]] void refuse(const Sighting& sighting, LimbKind missing, size_t count) {
  const std::string kind = name_of(missing);
  if (!sighting.of(missing).empty())
    throw InputError(
        "it shows one {0}, not a pair. Say which it is, with --limb=left_{0} or --limb=right_{0}.", kind);
  const LimbKind other = missing == LimbKind::leg ? LimbKind::arm : LimbKind::leg;
  const std::string lacking = count == 2 ? fmt::format("no pair of {}s", kind) : "no " + kind;
  if (const auto& limbs = sighting.of(other); !limbs.empty() && (limbs[0].foot || limbs[0].has_hand()))
    throw InputError("it shows {0}, but {1}. To measure that, give --limb=left_{2} or --limb=right_{2}.",
                     lacking, in_words(limbs.size(), name_of(other)), name_of(other));

  std::vector<std::string> seen;
  if (!sighting.flats.empty()) seen.push_back(in_words(sighting.flats.size(), "flat surface"));
  if (sighting.tube_count > 0)
    seen.push_back(in_words(sighting.tube_count, "rounded shape") +
                   " without a limb's length, taper or thickness");
  if (seen.empty()) seen.emplace_back("a surface with nothing long and round in it");
  throw InputError(
      "it shows {}, only {}. Scan the bare limb from all sides. If it is there, give the scan's --unit.",
      lacking, fmt::join(seen, " and "));
}

}  // namespace

Sighting sight_limbs(const Overview& overview, std::span<const LimbName> wanted,
                     std::optional<double> unit_mm, std::optional<double> stated_unit_mm) {
  // A limb with a foot or a hand of the right size scores this, and nothing does in a wrong unit.
  constexpr double beyond_doubt = 8;
  const auto units =
      unit_mm ? std::vector{std::pair(0.0, *unit_mm)} : likely_units(overview.area, stated_unit_mm);
  Sighting best;
  double best_score = -INFINITY;
  for (const auto& [prior, millimetres] : units) {
    Sighting sighting = sight_in_unit(overview, millimetres);
    double score = -10;
    for (const LimbKind kind : {LimbKind::leg, LimbKind::arm}) {
      // A limb of the other kind tells the unit too, so that the refusal can name it.
      double sum = count_of(wanted, kind) > 0 ? 0 : -3;
      // A residual limb that is known only by its place counts neither way.
      for (const Trace& trace : sighting.of(kind))
        sum += trace.tip ? std::max(score_as(trace, kind), 0.0) : score_as(trace, kind);
      if (!sighting.of(kind).empty()) score = std::max(score, sum);
    }
    if (score + prior > best_score)
      std::tie(best, best_score) = std::pair(std::move(sighting), score + prior);
    if (score >= beyond_doubt) break;
  }
  for (const LimbKind kind : {LimbKind::leg, LimbKind::arm}) {
    if (best.of(kind).size() < count_of(wanted, kind)) refuse(best, kind, count_of(wanted, kind));
  }
  return best;
}

}  // namespace kigata::limbs
