#include "host/limbs/sheet/sheet.h"

#include "host/base/feedback/errors.h"
#include "host/base/values/blend.h"
#include "host/limbs/sheet/checks.h"
#include "host/limbs/sheet/points.h"
#include "host/limbs/sheet/survey.h"

namespace kigata::limbs {
namespace {

constexpr const char* under_clothes = "it is under loose clothes";

void withhold_under_clothes(Profile& profile, double hem) {
  for (ProfileLevel& level : profile) {
    if (level.place < hem) continue;
    level.turn.withheld = under_clothes;
    level.turn.is_spoiled = true;
  }
}

LimbSheet measure_limb(const Limb& limb, const FittedBody& body, const Tape& tape,
                       const SheetOptions& options) {
  const double root = root_of(limb, body, options).value;
  LimbSheet sheet{&limb, {square_profile(limb, root, tape)}};
  const std::optional<double> hem = hem_of_loose_clothes(sheet.square.profile, body.cloud.noise);
  if (hem) withhold_under_clothes(sheet.square.profile, *hem);
  if (limb.name.is_leg() && body.anatomy.stands) {
    sheet.level = {level_profile(limb, root, tape)};
    if (hem) withhold_under_clothes(sheet.level->profile, limb.axis.place(*hem).z);
  }
  add_points(sheet, body, tape, options);
  if (!options.between) return sheet;
  if (sheet.level) sheet.level->between = volume_within(sheet.level->profile, *options.between);
  const auto along = [&](double distance) {
    return sheet.level ? limb.axis.along_at_height(distance) : distance;
  };
  sheet.square.between =
      volume_within(sheet.square.profile, {along(options.between->low), along(options.between->high)});
  return sheet;
}

/// From the narrowest place of the ankle or the wrist to G, or as much of that as was measured, in whole
/// steps.
std::optional<Interval> volume_range(const LimbSheet& sheet, bool is_level) {
  const auto place_of = [&](std::string_view name, double otherwise) {
    const std::optional<Estimate>& place = sheet.point(name).place;
    if (!place) return otherwise;
    return is_level ? sheet.limb->axis.place(place->value).z : place->value;
  };
  const double first =
      std::round(place_of(sheet.limb->name.is_leg() ? "B" : "C", -INFINITY) / profile_step) * profile_step;
  return longest_measured(is_level ? sheet.level->profile : sheet.square.profile,
                          {first, place_of("G", INFINITY)});
}

/// Two limbs are compared in one stretch if their places mean the same: heights, or distances from like
/// joints.
void add_volumes(std::span<LimbSheet> limbs, bool is_level) {
  const auto survey_of = [&](LimbSheet& limb) -> Survey& { return is_level ? *limb.level : limb.square; };
  std::vector<std::optional<Interval>> ranges;
  for (const LimbSheet& limb : limbs) ranges.push_back(volume_range(limb, is_level));
  const bool are_alike = limbs.size() == 2 && ranges[0] && ranges[1] &&
                         (is_level || std::ranges::all_of(limbs, [](const LimbSheet& limb) {
                            return limb.limb->far_end == FarEnd::extremity;
                          }));
  if (are_alike) {
    const Interval both{std::max(ranges[0]->low, ranges[1]->low), std::min(ranges[0]->high, ranges[1]->high)};
    if (both.high > both.low) ranges = {both, both};
  }
  for (size_t i = 0; i < limbs.size(); ++i) {
    Survey& survey = survey_of(limbs[i]);
    survey.volume = ranges[i] ? volume_within(survey.profile, *ranges[i])
                              : LimbVolume{.withheld = "no stretch of the limb was measured"};
  }
}

/// Only a stretch from like joints is the same stretch of both.
std::optional<Excess> excess_of(std::span<const LimbSheet> pair) {
  const auto is_comparable = [&](const LimbSheet& limb) {
    const LimbVolume &own = limb.square.volume, &first = pair[0].square.volume;
    return limb.limb->far_end == FarEnd::extremity && own.exact && own.range.low == first.range.low &&
           own.range.high == first.range.high;
  };
  if (pair.size() != 2 || !std::ranges::all_of(pair, is_comparable)) return std::nullopt;
  const double left = *pair[0].square.volume.exact, right = *pair[1].square.volume.exact;
  const auto [smaller, larger] = std::minmax(left, right);
  return Excess{pair[left >= right ? 0 : 1].limb->name, larger - smaller, 100 * (larger / smaller - 1)};
}

void add_residual(const Tape& tape, Sheet& sheet) {
  Vec3d sums{};
  for (const LimbSheet& limb : sheet.limbs) {
    std::vector<Vec3f> points;
    for (const ProfileLevel& level : limb.square.profile) {
      for (size_t i = 0; limb.square.volume.range.contains(level.place) && i < level.turn.loop.points.size();
           i += 3)
        points.push_back(level.turn.loop.points[i].as<float>());
    }
    for (const std::optional<float> residual : tape.residuals(points_from(points)))
      sums += {1, residual ? 1.0 : 0.0, squared(residual.value_or(0))};
  }
  sheet.scanned_share = sums.y / std::max(sums.x, 1.0);
  sheet.residual_rms = std::sqrt(sums.z / std::max(sums.y, 1.0));
}

void require_a_girth(const Sheet& sheet) {
  std::map<std::string, int> reasons;
  for (const LimbSheet& limb : sheet.limbs) {
    for (const ProfileLevel& level : limb.square.profile) ++reasons[level.turn.withheld];
  }
  // Under clothes, the heights are still worth having.
  if (reasons.contains("") || reasons.contains(under_clothes)) return;
  throw InputError(
      "it shows what may be a limb, but no girth of it can be measured: {}. Scan the bare limb from all "
      "sides.",
      std::ranges::max_element(reasons, {}, &decltype(reasons)::value_type::second)->first);
}

}  // namespace

double LimbSheet::length_to(double along) const {
  if (limb->foot) return along + ankle_height_to_foot_length * limb->foot->length;
  return !limb->name.is_leg() && point("C").place ? along - point("C").place->value : along;
}

std::string LimbSheet::lengths_start() const {
  if (limb->foot) return "the sole";
  if (!limb->name.is_leg() && point("C").place) return "C";
  return limb->far_end == FarEnd::stump
             ? "the end of the limb"
             : (limb->far_end == FarEnd::unseen ? "the end of the scan" : "the wrist");
}

Sheet measure_limbs(const FittedBody& body, std::span<const LimbName> wanted, const Tape& tape,
                    const SheetOptions& options) {
  Sheet sheet;
  for (const LimbKind kind : {LimbKind::leg, LimbKind::arm}) {
    const size_t first = sheet.limbs.size();
    for (const LimbName name : wanted) {
      if (name.kind == kind)
        sheet.limbs.push_back(measure_limb(*body.anatomy.find(name), body, tape, options));
    }
    const std::span<LimbSheet> limbs = std::span(sheet.limbs).subspan(first);
    if (limbs.empty()) continue;
    add_volumes(limbs, false);
    if (limbs[0].level) add_volumes(limbs, true);
    if (!sheet.excess) sheet.excess = excess_of(limbs);
    if (kind == LimbKind::leg) add_trunk(sheet, body, tape, options);
  }
  require_a_girth(sheet);
  // Whatever covers the top of a thigh covers the hips.
  if (std::ranges::any_of(sheet.limbs, [](const LimbSheet& limb) {
        return limb.limb->name.is_leg() && limb.square.profile.back().turn.is_spoiled;
      })) {
    for (Reading& reading : std::span(sheet.trunk).subspan(1)) reading.turn.withheld = under_clothes;
    sheet.trunk[0].doubt = under_clothes;
    for (Length& rise : sheet.rises) rise = {rise.name, rise.rule, std::nullopt, under_clothes};
  }
  add_residual(tape, sheet);
  check_sheet(sheet, body);
  return sheet;
}

}  // namespace kigata::limbs
