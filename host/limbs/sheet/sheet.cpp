#include "host/limbs/sheet/sheet.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/limbs/sheet/levels.h"

namespace kigata {
namespace {

constexpr std::array<std::string_view, 12> reading_names{"A", "Y", "B", "B1", "C", "D",
                                                         "E", "F", "G", "K",  "H", "T"};
constexpr double profile_step = 10;
constexpr double cone_step = 40;
constexpr const char* no_crotch = "the scan ends below the crotch";

std::vector<double> heights_from(double low, double high, double step) {
  std::vector<double> heights;
  for (int i = 0; low + i * step <= high; ++i) heights.push_back(low + i * step);
  return heights;
}

class SheetMaker {
 public:
  SheetMaker(const FittedBody& body, const Tape& tape, const SheetOptions& options)
      : body_(body), tape_(tape), options_(options), crotch_(chosen_height("K", Tape::trunk)) {
    if (!crotch_) crotch_ = crotch_height(body);
  }

  LegSheet leg(size_t side) const {
    const double crotch = crotch_.value_or(body_.expected_crotch);
    LegSheet leg{profile(side, heights_from(80, std::max(crotch + profile_step, 200.0), profile_step))};
    const auto inner = body_.landmarks.find(side_names[side] + std::string("_inner_ankle"));
    const LegLevels levels =
        find_levels(leg.profile, crotch, inner == body_.landmarks.end() ? 0.095 * crotch : inner->second.z);
    add_foot(side, leg);
    const auto add = [&](const char* name, const char* rule, std::optional<double> height) {
      return *leg.points.emplace_back(level_reading(side, name, rule, height)).height;
    };
    add("B", "smallest girth above the ankle bones", levels.ankle);
    add("B1", "a third of the way from B's girth to C's, and 80 mm or more above the inner ankle",
        levels.achilles);
    add("C", "largest calf girth", levels.calf);
    const double knee = chosen_height("E", side).value_or(levels.knee);
    add("D", "55 mm under E: two finger-widths under the knee crease", knee - 55);
    add("E", "middle of the kneecap", knee);
    leg.points.push_back(level_reading(side, "F", "halfway from E to the crotch",
                                       crotch_ ? std::optional((knee + crotch) / 2) : std::nullopt));
    leg.points.push_back(level_reading(side, "G", "50 mm under the crotch",
                                       crotch_ ? std::optional(crotch - 50) : std::nullopt));
    for (const double height : options_.extra_heights) {
      Turn turn = tape_.level_turn(side, height);
      if (height > crotch_.value_or(INFINITY)) turn = {{}, "it is above the crotch"};
      leg.extra.push_back({"extra", "chosen", height, std::move(turn)});
    }
    if (options_.between) leg.between = volume(side, *options_.between);
    return leg;
  }

  std::vector<Reading> trunk() const {
    const double crotch = crotch_.value_or(0);
    const std::vector<ProfileLevel> levels =
        profile(Tape::trunk, heights_from(crotch + 20, 1.36 * crotch, profile_step));
    const auto extreme = [&](Interval range, double sign) {
      if (!crotch_) return std::optional<double>();
      return std::optional(extreme_height(levels, {range.low * crotch, range.high * crotch}, sign));
    };
    Reading hips = level_reading(Tape::trunk, "H", "widest over the buttocks", extreme({1.04, 1.2}, 1));
    Reading waist = level_reading(Tape::trunk, "T", "narrowest above the hips", extreme({1.24, 1.33}, -1));
    return {
        {"K", chosen_height("K", Tape::trunk) ? "chosen" : "crotch", crotch_, {{}, crotch_ ? "" : no_crotch}},
        std::move(hips),
        std::move(waist)};
  }

  LimbVolume volume(size_t side, Interval range) const {
    for (const Turn& turn : tape_.level_turns(side, heights_from(range.low, range.high, profile_step))) {
      if (!turn.doubt.empty()) return {range, std::nullopt, std::nullopt, "at some heights " + turn.doubt};
    }
    if (range.high > crotch_.value_or(INFINITY))
      return {range, std::nullopt, std::nullopt, "it reaches above the crotch"};
    std::vector<double> heights = heights_from(range.low, range.high - 1e-6, cone_step);
    heights.push_back(range.high);
    std::vector<double> girths;
    for (const Turn& turn : tape_.level_turns(side, heights)) girths.push_back(turn.loop.girth);
    return {range, tape_.volumes(side, std::array{range.low, range.high})[1], cone_volume(heights, girths),
            ""};
  }

 private:
  const Override* override_for(std::string_view name, size_t part) const {
    const Override* found = nullptr;
    for (const Override& one : options_.overrides)
      found = one.name == name && one.side.value_or(part) == part ? &one : found;
    return found;
  }

  std::optional<double> chosen_height(std::string_view name, size_t part) const {
    const Override* const chosen = override_for(name, part);
    if (chosen == nullptr) return std::nullopt;
    const double height = chosen->point ? body_.frame.to_body(*chosen->point).z : chosen->height.value_or(0);
    if (!(height > 0 && height < 1500))
      throw NamedInputError(
          "--at puts {} at {:.0f} mm over the floor. A point is in the scan's own coordinates.", name,
          height);
    return height;
  }

  std::vector<ProfileLevel> profile(size_t part, const std::vector<double>& heights) const {
    std::vector<Turn> turns = tape_.level_turns(part, heights);
    const std::vector<double> volumes =
        part == Tape::trunk ? std::vector<double>(heights.size()) : tape_.volumes(part, heights);
    std::vector<ProfileLevel> levels(heights.size());
    for (size_t i = 0; i < heights.size(); ++i) levels[i] = {heights[i], std::move(turns[i]), volumes[i]};
    return levels;
  }

  Reading level_reading(size_t part, const char* name, const char* rule, std::optional<double> found) const {
    const std::optional<double> chosen = chosen_height(name, part);
    const std::optional<double> height = chosen ? chosen : found;
    return {name, chosen ? "chosen" : rule, height,
            height ? tape_.level_turn(part, *height) : Turn{{}, no_crotch}};
  }

  /// A chosen point puts a tape through it. A chosen height is where Y passes the heel, or A's distance from
  /// it.
  void add_foot(size_t side, LegSheet& leg) const {
    const Foot& foot = body_.stance.feet[side];
    const Vec3d ahead{foot.axis.real(), foot.axis.imag(), 0};
    const Points& points = tape_.mesh(side).points;
    Vec3d heel{foot.heel.real(), foot.heel.imag(), 0};
    Interval reach{INFINITY, -INFINITY};
    for (size_t i = 0; i < points.size(); ++i) {
      const double along = dot(points[i].as<double>() - heel, ahead);
      if (points.z[i] < 50) reach = {std::min(reach.low, along), std::max(reach.high, along)};
    }
    heel += ahead * reach.low;
    leg.foot_length = reach.high - reach.low;

    const auto add = [&](const char* name, const char* rule, Vec3d start, Vec3d way, double distance,
                         Vec3d normal) {
      const Override* const chosen = override_for(name, side);
      const Vec3d through = chosen != nullptr && chosen->point
                                ? body_.frame.to_body(*chosen->point)
                                : start + way * (chosen == nullptr ? distance : chosen->height.value_or(0));
      Turn turn = tape_.foot_turn(side, through, normal);
      const std::optional<double> height =
          turn.loop.points.empty() ? std::nullopt : std::optional(turn.loop.centre().z);
      leg.points.push_back({name, chosen == nullptr ? rule : "chosen", height, std::move(turn)});
      return through;
    };
    const Vec3d up{0, 0, 1};
    leg.heel_to_ball = dot(add("A", "round the ball of the foot, 70% along it", heel + up * 25, ahead,
                               0.7 * leg.foot_length, ahead) -
                               heel,
                           ahead);
    add("Y", "heel over instep, at 45 degrees", heel, up, 0, normalized(up - ahead));
  }

  const FittedBody& body_;
  const Tape& tape_;
  const SheetOptions& options_;
  std::optional<double> crotch_;
};

const Reading& reading_named(const LegSheet& leg, std::string_view name) {
  return *std::ranges::find(leg.points, name, &Reading::name);
}

/// From B to G on both legs alike, or as far up as both were measured.
Interval common_range(const std::array<LegSheet, 2>& legs) {
  Interval range{0, INFINITY};
  for (const LegSheet& leg : legs)
    range.low = std::max(
        range.low, std::round(reading_named(leg, "B").height.value_or(0) / profile_step) * profile_step);
  for (const LegSheet& leg : legs) {
    double measured = range.low;
    for (const ProfileLevel& level : leg.profile)
      measured = level.turn.doubt.empty() ? std::max(measured, level.height) : measured;
    range.high = std::min(
        {range.high, measured,
         std::floor(reading_named(leg, "G").height.value_or(INFINITY) / profile_step) * profile_step});
  }
  return {range.low, std::max(range.high, range.low + profile_step)};
}

void add_residual(const FittedBody& body, const Tape& tape, Sheet& sheet) {
  const std::vector<std::optional<float>> residuals = tape.residuals(body.mesh.points);
  Vec3d sums{};
  for (size_t i = 0; i < residuals.size(); ++i) {
    if (sheet.legs[0].volume.heights.contains(body.mesh.points.z[i]))
      sums += {1, residuals[i] ? 1.0 : 0.0, std::pow(residuals[i].value_or(0), 2)};
  }
  sheet.scanned_share = sums.y / std::max(sums.x, 1.0);
  sheet.residual_rms = std::sqrt(sums.z / std::max(sums.y, 1.0));
}

}  // namespace

Override parse_override(std::string_view text) {
  const auto refusal = [&] {
    return NamedInputError(
        "--at takes NAME=HEIGHT or NAME=X,Y,Z, such as C=350 or left.B1=210, not '{}'. The names are {}.",
        printable(text), fmt::join(reading_names, ", "));
  };
  Override result;
  std::string_view name = trim(text.substr(0, text.find('=')));
  for (size_t side = 0; side < 2; ++side) {
    if (name.starts_with(side_names[side] + std::string("."))) result.side = side;
  }
  if (result.side) name.remove_prefix(name.find('.') + 1);
  const auto place = std::ranges::find(reading_names, name) - reading_names.begin();
  if (place >= std::ssize(reading_names) - (result.side ? 3 : 0) || text.find('=') == std::string_view::npos)
    throw refusal();
  std::string value(text.substr(text.find('=') + 1));
  std::ranges::replace(value, ',', ' ');
  const std::vector<double> numbers = to_numbers(value).value_or(std::vector<double>());
  if (numbers.size() != 1 && numbers.size() != 3) throw refusal();
  if (numbers.size() == 1) return {std::string(name), result.side, numbers[0], std::nullopt};
  return {std::string(name), result.side, std::nullopt, Vec3d{numbers[0], numbers[1], numbers[2]}};
}

std::optional<Sheet::Excess> Sheet::excess() const {
  if (!legs[0].volume.exact || !legs[1].volume.exact) return std::nullopt;
  const std::array volumes{*legs[0].volume.exact, *legs[1].volume.exact};
  const size_t side = volumes[0] >= volumes[1] ? 0 : 1;
  return Excess{side, volumes[side] - volumes[1 - side], 100 * (volumes[side] / volumes[1 - side] - 1)};
}

double cone_volume(std::span<const double> heights, std::span<const double> girths) {
  double volume = 0;
  for (size_t i = 1; i < heights.size(); ++i) {
    volume += (heights[i] - heights[i - 1]) *
              (girths[i - 1] * girths[i - 1] + girths[i - 1] * girths[i] + girths[i] * girths[i]);
  }
  return volume / (12 * std::numbers::pi) / 1000;
}

Sheet measure_legs(const FittedBody& body, const Tape& tape, const SheetOptions& options) {
  const SheetMaker maker(body, tape, options);
  Sheet sheet{{maker.leg(0), maker.leg(1)}, maker.trunk()};
  const Interval range = common_range(sheet.legs);
  for (size_t side = 0; side < 2; ++side) sheet.legs[side].volume = maker.volume(side, range);
  add_residual(body, tape, sheet);
  return sheet;
}

}  // namespace kigata
