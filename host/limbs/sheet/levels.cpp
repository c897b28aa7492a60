#include "host/limbs/sheet/levels.h"

#include "host/base/values/blend.h"

namespace kigata::limbs {
namespace {

/// Over about a tape's width.
double blurred_girth(const Profile& profile, double place) {
  constexpr double width = 10;
  double sum = 0, total = 0;
  for (const ProfileLevel& level : profile) {
    const double weight =
        level.turn.is_measured() ? std::exp(-squared((level.place - place) / width) / 2) : 0;
    sum += weight * level.turn.loop.girth;
    total += weight;
  }
  return sum / total;
}

double interpolated(const Profile& profile, double place, const auto& value) {
  const auto above =
      std::ranges::lower_bound(profile.begin() + 1, profile.end() - 1, place, {}, &ProfileLevel::place);
  return mix(value(*(above - 1)), value(*above),
             (place - (above - 1)->place) / (above->place - (above - 1)->place));
}

}  // namespace

std::optional<Estimate> find_extreme(const Profile& profile, Interval range, Extreme extreme,
                                     Estimate usual) {
  constexpr double girth_that_matters = 3;
  // The range's ends are soft, or the result would jump as a flat extreme crossed them.
  constexpr double soft_end = 4, margin = 5 * soft_end;
  const std::optional<Interval> measured =
      longest_measured(profile, {range.low - margin, range.high + margin});
  if (!measured || measured->high - measured->low < margin) return std::nullopt;
  std::vector<std::pair<double, double>> merits;
  for (int step = 0; step <= measured->high - measured->low; ++step) {
    const double place = measured->low + step,
                 outside = std::max({range.low - place, place - range.high, 0.0});
    merits.emplace_back(static_cast<double>(extreme) * blurred_girth(profile, place) / girth_that_matters -
                            squared(outside / soft_end) - squared((place - usual.value) / usual.spread) / 2,
                        place);
  }
  const auto [best, best_place] = std::ranges::max(merits);
  const bool is_cut_short = (best_place == merits.front().second && best_place > range.low + 10) ||
                            (best_place == merits.back().second && best_place < range.high - 10);
  if (is_cut_short) return std::nullopt;
  Vec3d sums{};
  for (const auto& [merit, place] : merits) sums += Vec3d{1, place, squared(place)} * std::exp(merit - best);
  const double mean = sums.y / sums.x;
  // The weights are far wider than the noise of a scan would move their mean.
  return Estimate{mean, std::sqrt(std::max(sums.z / sums.x - squared(mean), 0.0)) / 3 + 1};
}

double find_girth_between(const Profile& profile, Interval range, double share) {
  constexpr double softness = 6;
  const double girth = mix(girth_at(profile, range.low), girth_at(profile, range.high), share);
  // Counting the millimetres that are still thin, unlike seeking a crossing, cannot jump.
  double place = range.low;
  for (int step = 0; step < static_cast<int>(range.high - range.low); ++step)
    place += 1 - smooth_step(girth_at(profile, range.low + step), girth - softness, girth + softness);
  return place;
}

double girth_at(const Profile& profile, double place) {
  return interpolated(profile, place, [](const ProfileLevel& level) { return level.turn.loop.girth; });
}

double volume_at(const Profile& profile, double place) {
  return interpolated(profile, place, [](const ProfileLevel& level) { return level.volume; });
}

std::optional<Interval> longest_measured(const Profile& profile, Interval range) {
  Interval best, run;
  bool is_running = false;
  for (const ProfileLevel& level : profile) {
    const bool counts = level.turn.is_measured() && range.contains(level.place);
    run = {is_running && counts ? run.low : level.place, level.place};
    is_running = counts;
    if (run.high - run.low > best.high - best.low) best = run;
  }
  return best.high > best.low ? std::optional(best) : std::nullopt;
}

}  // namespace kigata::limbs
