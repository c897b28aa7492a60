#include "host/formats/dicom/acquisitions.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <tuple>

namespace kigata::dicom {
namespace {

/// How much it says that images differ in a trait.
enum class Weight : uint8_t {
  decisive,  ///< They are of different acquisitions.
  setting,   ///< They are, unless they lie end to end.
  counter,   ///< They are, unless its values count along the table.
  hint,      ///< Like a setting, but it may also jitter, so it must give stacks that make sense.
  clock,     ///< Like a counter, with the same condition.
};

struct Rule {
  Trait trait;
  Weight weight;
  std::string_view name;  ///< For the user. A clock's values mean nothing to them, so its stacks are counted.
};

/// In the order of use, the surest first. The dimension indices follow the decisive traits.
constexpr Rule decisive_rules[] = {
    {Trait::series_number, Weight::decisive, "series number"},
    {Trait::stack, Weight::decisive, "stack"},
    {Trait::echo, Weight::decisive, "echo"},
    {Trait::temporal_position, Weight::decisive, "time point"},
    {Trait::cardiac_phase, Weight::decisive, "cardiac phase"},
    {Trait::respiratory_phase, Weight::decisive, "respiratory phase"},
    {Trait::contrast_phase, Weight::decisive, "contrast phase"},
    {Trait::energy, Weight::decisive, "keV"},
    {Trait::b_value, Weight::decisive, "b-value"},
    {Trait::frame_of_reference, Weight::decisive, "frame of reference"},
};
constexpr Rule lesser_rules[] = {
    {Trait::image_type, Weight::setting, "image type"},
    {Trait::kernel, Weight::setting, "kernel"},
    {Trait::acquisition, Weight::counter, "acquisition"},
    {Trait::echo_time, Weight::hint, "echo time"},
    {Trait::inversion_time, Weight::hint, "inversion time"},
    {Trait::flip_angle, Weight::hint, "flip angle"},
    {Trait::tube_voltage, Weight::hint, "kV"},
    {Trait::thickness, Weight::hint, "thickness"},
    {Trait::trigger_time, Weight::hint, "trigger time"},
    {Trait::time, Weight::clock, "pass"},
    {Trait::instance, Weight::clock, "pass"},
    {Trait::frame, Weight::clock, "pass"},
};

/// One part carries on from another across a gap of up to this many steps, so two slices may be missing
/// there.
constexpr double widest_joint_steps = 3.5;

struct PlacedSlice {
  Slice* slice;
  double height;  ///< Along the normal, in mm. Exactly equal for slices at one place.
};

/// Some of the slices, from lowest to highest, with the measures by which they are judged.
struct Part {
  explicit Part(std::vector<PlacedSlice> some) : slices(std::move(some)) {
    std::ranges::stable_sort(slices, {}, &PlacedSlice::height);
    std::vector<double> gaps;
    for (size_t i = 1, here = 1; i < slices.size(); ++i) {
      const double gap = slices[i].height - slices[i - 1].height;
      here = gap > 0 ? 1 : here + 1;
      depth = std::max(depth, here);
      if (gap > 0) gaps.push_back(gap);
    }
    places = gaps.size() + 1;
    if (gaps.empty()) return;
    std::ranges::sort(gaps);
    step = gaps[(gaps.size() - 1) / 2];
    is_even = gaps.back() < 1.2 * gaps.front();  // Positions may be rounded to a sixth of a thin slice.
  }

  double low() const { return slices.front().height; }
  double high() const { return slices.back().height; }
  const Slice& first() const { return *slices[0].slice; }

  std::vector<PlacedSlice> slices;
  std::string name;
  size_t places = 1;
  size_t depth = 1;  ///< The most slices at one place.
  double step = 0;   ///< The median gap between places; 0 if there is one place.
  bool is_even = true;
};

using Parts = std::vector<Part>;

std::string joined_names(const std::string& outer, const std::string& inner) {
  return outer.empty() ? inner : outer + ", " + inner;
}

/// In rising order of the trait's value.
Parts parts_by(const Part& whole, const Rule& rule) {
  std::map<std::reference_wrapper<const TraitValue>, std::vector<PlacedSlice>, std::less<TraitValue>>
      by_value;
  for (const PlacedSlice& placed : whole.slices) by_value[placed.slice->trait(rule.trait)].push_back(placed);
  Parts parts;
  if (by_value.size() == 1) return parts;
  for (auto& [key, slices] : by_value) {
    const TraitValue& value = key;
    parts.emplace_back(std::move(slices)).name = value.text.empty()
                                                     ? fmt::format("{} {:g}", rule.name, value.number)
                                                     : fmt::format("{} {}", rule.name, value.text);
  }
  return parts;
}

bool are_single_places(const Parts& parts) {
  return std::ranges::all_of(parts, [](const Part& part) { return part.places == 1; });
}

/// How one part may meet the next and still be of its acquisition.
struct Joint {
  bool allows_any_gap = false;
  bool allows_shared_slice = false;

  bool leads(const Part& lower, const Part& upper) const {
    const double gap = upper.low() - lower.high();
    if (gap <= 0) return gap == 0 && allows_shared_slice;
    if (allows_any_gap || (lower.places == 1 && upper.places == 1)) return true;
    return gap <= widest_joint_steps * std::max({lower.step, upper.step, lower.first().placement.thickness,
                                                 upper.first().placement.thickness});
  }
};

bool lie_end_to_end(const Parts& parts, Joint joint) {
  std::vector<std::reference_wrapper<const Part>> rising(parts.begin(), parts.end());
  std::ranges::stable_sort(rising, {}, [](const Part& part) { return std::pair(part.low(), part.high()); });
  return std::ranges::adjacent_find(
             rising, [&](const Part& a, const Part& b) { return !joint.leads(a, b); }) == rising.end();
}

/// Joins parts, in their order, for as long as the table moves on in one direction.
Parts sweeps_of(const Parts& parts, Joint joint) {
  Parts sweeps;
  for (size_t first = 0, end = 0; first < parts.size(); first = end) {
    std::vector<PlacedSlice> slices = parts[first].slices;
    bool may_rise = true, may_fall = true;
    for (end = first + 1; end < parts.size(); ++end) {
      may_rise = may_rise && joint.leads(parts[end - 1], parts[end]);
      may_fall = may_fall && joint.leads(parts[end], parts[end - 1]);
      if (!may_rise && !may_fall) break;
      slices.insert(slices.end(), parts[end].slices.begin(), parts[end].slices.end());
    }
    sweeps.emplace_back(std::move(slices)).name = parts[first].name + (end > first + 1 ? " on" : "");
  }
  return sweeps;
}

/// Whether each table position was imaged several times before the next, as in a cine or 4D CT. Its time
/// points are then the first, second and later images at each place, and not sweeps.
bool dwells_at_each_station(const Parts& parts, Joint joint) {
  Parts stations;
  for (size_t first = 0, end = 0; first < parts.size(); first = end) {
    while (end < parts.size() && parts[end].low() == parts[first].low() &&
           parts[end].high() == parts[first].high())
      ++end;
    if (end == first + 1) return false;
    stations.push_back(parts[first]);
  }
  return stations.size() > 1 && lie_end_to_end(stations, joint);
}

/// An MR scanner excites the odd slices of one slab and then the even ones, and may count those as two
/// acquisitions. It then numbers them, and gives their spacing, as of the whole slab.
bool is_one_mr_slab(const Part& whole) {
  const auto instance = [](const PlacedSlice& placed) { return placed.slice->trait(Trait::instance).number; };
  return whole.first().file->record.modality == "MR" && whole.depth == 1 &&
         std::abs(whole.first().placement.slice_spacing - whole.step) < 0.05 * whole.step &&
         (std::ranges::is_sorted(whole.slices, {}, instance) ||
          std::ranges::is_sorted(whole.slices, std::greater(), instance));
}

/// Whether the order in time can show a second pass. In MR it cannot unless places repeat, since slices are
/// not excited in the order of their places. Image numbers are trusted only to explain an irregular stack.
bool can_clock_tell(const Part& whole, Trait trait) {
  const bool is_ct = whole.first().file->record.modality == "CT";
  if (trait == Trait::time) return is_ct || whole.depth > 1;
  return whole.depth > 1 ? whole.slices.size() != whole.depth * whole.places : is_ct && !whole.is_even;
}

/// The test of weak evidence: it must give few parts, each of them a stack in its own right.
bool make_sense(const Parts& parts, const Part& whole, Weight weight) {
  constexpr size_t most_offset_passes = 4;  // A contrast study has up to four phases.
  const bool may_be_offset = weight == Weight::hint || whole.first().file->record.modality == "CT";
  return parts.size() <= std::max(whole.depth, may_be_offset ? most_offset_passes : 1) &&
         std::ranges::all_of(parts, [&](const Part& part) {
           return whole.depth > 1 ? part.places >= std::min<size_t>(2, whole.places)
                                  : part.places >= 3 && part.is_even;
         });
}

Parts split_by_order(const Parts& parts, const Part& whole, const Rule& rule) {
  const bool is_clock = rule.weight == Weight::clock;
  // The blocks of a step-and-shoot scan may share their end slices, but two long passes that do are two.
  const Joint joint{
      is_clock, is_clock || (parts.size() > 2 &&
                             std::ranges::none_of(parts, [](const Part& part) { return part.places == 1; }))};
  if (dwells_at_each_station(parts, {is_clock, false})) return {};
  Parts sweeps = sweeps_of(parts, joint);
  // A number for each slice, in no order, gives sweeps of two or three.
  const bool is_noise = are_single_places(parts) && whole.places > 1 && 3 * sweeps.size() > parts.size();
  if (is_noise || lie_end_to_end(sweeps, joint) || (is_clock && !make_sense(sweeps, whole, rule.weight)))
    return {};
  for (size_t i = 0; is_clock && i < sweeps.size(); ++i)
    sweeps[i].name = fmt::format("{} {}", rule.name, i + 1);
  return sweeps;
}

/// Nothing if the rule finds `whole` to be one acquisition.
Parts split_by(const Part& whole, const Rule& rule) {
  const bool is_of_timing = rule.weight != Weight::decisive && rule.weight != Weight::setting;
  if (rule.weight == Weight::clock && !can_clock_tell(whole, rule.trait)) return {};
  Parts parts = parts_by(whole, rule);
  if (parts.empty() || (is_of_timing && is_one_mr_slab(whole))) return {};
  if (rule.weight == Weight::counter || rule.weight == Weight::clock)
    return split_by_order(parts, whole, rule);

  // A value that each place has to itself only names the place, as when an anonymiser gives each file new
  // UIDs.
  if (whole.places > 1 && are_single_places(parts)) return {};
  const bool is_hint = rule.weight == Weight::hint;
  if (rule.weight != Weight::decisive && lie_end_to_end(parts, {.allows_any_gap = is_hint})) return {};
  if (is_hint && !make_sense(parts, whole, rule.weight)) return {};
  return parts;
}

void apply_rule(const Rule& rule, Parts& parts) {
  Parts result;
  for (Part& whole : parts) {
    Parts pieces = split_by(whole, rule);
    for (Part& piece : pieces) piece.name = joined_names(whole.name, piece.name);
    if (pieces.empty()) pieces.push_back(std::move(whole));
    std::ranges::move(pieces, std::back_inserter(result));
  }
  parts = std::move(result);
}

auto order_in_time(const Slice& slice) {
  return std::tuple(slice.trait(Trait::acquisition).number, slice.trait(Trait::trigger_time).number,
                    slice.trait(Trait::time).number, slice.trait(Trait::instance).number, slice.frame);
}

/// For repeats that no trait explained. Where most places were imaged more than once, the first images at
/// each make one stack, the second another, and so on. A few repeats are an overlap, and are left out.
void add_stacks_of(Part part, std::vector<Stack>& stacks) {
  if (part.depth > 1) {
    std::ranges::stable_sort(part.slices, {}, [](const PlacedSlice& placed) {
      return std::pair(placed.height, order_in_time(*placed.slice));
    });
  }
  const bool has_passes = 2 * part.slices.size() >= 3 * part.places;
  std::vector<Stack> passes(has_passes ? part.depth : 1);
  for (size_t i = 0, pass = 0; i < part.slices.size(); ++i) {
    pass = i > 0 && part.slices[i].height == part.slices[i - 1].height ? pass + 1 : 0;
    if (pass < passes.size()) {
      passes[pass].slices.push_back(std::move(*part.slices[i].slice));
    } else {
      ++passes[0].repeats;
    }
  }
  for (size_t pass = 0; pass < passes.size(); ++pass) {
    passes[pass].file = passes[pass].slices[0].file;
    passes[pass].acquisition =
        has_passes ? joined_names(part.name, fmt::format("repeat {}", pass + 1)) : part.name;
    stacks.push_back(std::move(passes[pass]));
  }
}

/// Slices without a place are given one each, in the order of their numbers.
Part place_slices(std::vector<Slice>& slices, const std::optional<ImagePlane>& plane) {
  std::vector<PlacedSlice> placed;
  placed.reserve(slices.size());
  if (!plane)
    std::ranges::stable_sort(slices, {}, [](const Slice& slice) {
      return std::tuple(slice.trait(Trait::acquisition).number, slice.trait(Trait::instance).number,
                        slice.frame);
    });
  for (Slice& slice : slices) {
    placed.push_back({&slice, plane ? dot(slice.placement.position.value_or(Vec3d{}), plane->normal())
                                    : static_cast<double>(placed.size())});
  }
  std::ranges::stable_sort(placed, {}, &PlacedSlice::height);
  const double tolerance = plane ? 0.01 * length(plane->column_step) : 0;
  for (size_t i = 1; i < placed.size(); ++i) {
    if (placed[i].height - placed[i - 1].height <= tolerance) placed[i].height = placed[i - 1].height;
  }
  return Part(std::move(placed));
}

}  // namespace

std::vector<Stack> split_acquisitions(std::vector<Slice> slices) {
  const std::optional<ImagePlane> plane = slices[0].placement.plane();
  Parts parts{place_slices(slices, plane)};
  for (const Rule& rule : decisive_rules) apply_rule(rule, parts);
  for (uint8_t i = 0; i < max_dimensions; ++i) {
    const auto trait = static_cast<Trait>(static_cast<uint8_t>(Trait::first_dimension) + i);
    apply_rule({trait, Weight::decisive, fmt::format("dimension {} index", i + 1)}, parts);
  }
  for (const Rule& rule : lesser_rules) {
    if (plane || rule.weight == Weight::setting) apply_rule(rule, parts);
  }
  std::vector<Stack> stacks;
  for (Part& part : parts) add_stacks_of(std::move(part), stacks);
  return stacks;
}

}  // namespace kigata::dicom
