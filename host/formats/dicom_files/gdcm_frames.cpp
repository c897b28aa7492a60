// What each frame of a grey-scale image says of its place, its values and its acquisition.
#include <algorithm>
#include <bit>
#include <chrono>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/dicom_files/gdcm_describe.h"
#include "host/formats/dicom_files/tags.h"
#include "host/formats/dicom_files/value_meaning.h"

namespace kigata::dicom {
namespace {

/// Value representations (PS3.5 6.2). The file need not name them, so they are listed with the attributes.
enum class Stored : uint8_t { text, decimal, uint16, uint32, float32, float64 };

struct TraitSource {
  Trait trait;
  uint32_t group;  ///< The functional group that has the attribute in an enhanced file; else 0.
  uint32_t tag;
  Stored stored;
};

/// Of two sources for one trait, the first that the frame has is taken.
constexpr TraitSource trait_sources[] = {
    {Trait::series_number, 0, tag::series_number, Stored::decimal},
    {Trait::stack, tag::content_group, tag::stack_id, Stored::text},
    {Trait::echo, tag::converted_group, tag::echo_number, Stored::decimal},
    {Trait::temporal_position, tag::content_group, tag::temporal_index, Stored::uint32},
    {Trait::temporal_position, tag::converted_group, tag::temporal_position, Stored::decimal},
    {Trait::cardiac_phase, tag::cardiac_group, tag::cardiac_phase, Stored::float32},
    {Trait::respiratory_phase, tag::respiratory_group, tag::respiratory_phase, Stored::float32},
    {Trait::contrast_phase, tag::contrast_group, tag::contrast_phase, Stored::text},
    {Trait::b_value, tag::diffusion_group, tag::b_value, Stored::float64},
    {Trait::acquisition, tag::content_group, tag::frame_acquisition_number, Stored::uint16},
    {Trait::acquisition, tag::converted_group, tag::acquisition_number, Stored::decimal},
    {Trait::kernel, tag::reconstruction_group, tag::kernel, Stored::text},
    {Trait::frame_of_reference, 0, tag::frame_of_reference, Stored::text},
    {Trait::echo_time, tag::echo_group, tag::effective_echo_time, Stored::float64},
    {Trait::echo_time, tag::converted_group, tag::echo_time, Stored::decimal},
    {Trait::inversion_time, tag::converted_group, tag::inversion_time, Stored::decimal},
    {Trait::flip_angle, tag::converted_group, tag::flip_angle, Stored::decimal},
    {Trait::tube_voltage, tag::x_ray_group, tag::tube_voltage, Stored::decimal},
    {Trait::thickness, tag::measures_group, tag::slice_thickness, Stored::decimal},
    {Trait::trigger_time, tag::cardiac_group, tag::cardiac_delay, Stored::float64},
    {Trait::trigger_time, tag::converted_group, tag::trigger_time, Stored::decimal},
    {Trait::instance, 0, tag::instance_number, Stored::decimal},
};

std::optional<double> finite_number(const Tags& tags, uint32_t tag, Stored stored) {
  double value = NAN;
  if (stored == Stored::decimal) value = tags.number(tag, NAN);
  if (stored == Stored::uint16) value = std::optional<double>(tags.binary<uint16_t>(tag)).value_or(NAN);
  if (stored == Stored::uint32) value = std::optional<double>(tags.binary<uint32_t>(tag)).value_or(NAN);
  if (stored == Stored::float32) value = tags.binary<float>(tag).value_or(NAN);
  if (stored == Stored::float64) value = tags.binary<double>(tag).value_or(NAN);
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

/// From "YYYYMMDDHHMMSS.FFFFFF&ZZXX". The date counts so that a scan may pass midnight; the zone does not.
std::optional<double> seconds_of(std::string date_time) {
  std::erase(date_time, ':');  // Files from before 1993 have them.
  const std::string_view digits = std::string_view(date_time).substr(0, date_time.find_first_of("+-"));
  if (digits.size() < 12) return std::nullopt;
  const auto part = [&](size_t first, size_t count) {
    return static_cast<unsigned>(to_number<uint64_t>(digits.substr(first, count)).value_or(0));
  };
  using namespace std::chrono;
  const year_month_day date{year(static_cast<int>(part(0, 4))), month(part(4, 2)), day(part(6, 2))};
  const double days_passed = date.ok() ? static_cast<double>(sys_days(date).time_since_epoch().count()) : 0;
  const double second = to_number<double>(digits.substr(12)).value_or(0);
  return ((days_passed * 24 + part(8, 2)) * 60 + part(10, 2)) * 60 + (std::isfinite(second) ? second : 0);
}

std::optional<double> time_of(const FrameTags& tags) {
  std::string_view date_time = tags.file.ascii(tag::acquisition_date_time);
  const Tags content = tags.holder(tag::content_group, tag::frame_date_time);
  if (content.has(tag::frame_date_time)) date_time = content.ascii(tag::frame_date_time);
  if (const std::optional<double> seconds = seconds_of(std::string(date_time))) return seconds;
  std::string date(tags.file.ascii(tag::acquisition_date));
  date.resize(8, '0');
  return seconds_of(date.append(tags.file.ascii(tag::acquisition_time)));
}

/// Which of the file's dimensions (PS3.3 C.7.6.17) can tell acquisitions apart. Not those that count
/// positions, nor those that may count along the table, whose attributes are traits of their own.
std::vector<size_t> telling_dimensions(const Tags& file) {
  constexpr uint32_t passed_over[] = {tag::in_stack_position, tag::position,
                                      tag::position_group,    tag::slice_location,
                                      tag::frame_date_time,   tag::frame_acquisition_number};
  std::vector<size_t> telling;
  const std::vector<Tags> dimensions = file.items(tag::dimensions, max_dimensions);
  for (size_t i = 0; i < dimensions.size(); ++i) {
    const uint32_t pointer =
        std::rotl(dimensions[i].binary<uint32_t>(tag::dimension_pointer).value_or(0), 16);
    if (std::ranges::count(passed_over, pointer) == 0) telling.push_back(i);
  }
  return telling;
}

std::vector<std::pair<Trait, TraitValue>> traits_of(const FrameTags& tags,
                                                    const std::vector<size_t>& dimensions) {
  std::vector<std::pair<Trait, TraitValue>> traits;
  const auto add_number = [&](Trait trait, std::optional<double> number) {
    if (number) traits.push_back({trait, {*number, {}}});
  };
  for (const auto& [trait, group, tag, stored] : trait_sources) {
    const Tags holder = tags.holder(group, tag);
    if (holder.bytes(tag).empty() || (!traits.empty() && traits.back().first == trait)) continue;
    if (stored == Stored::text) traits.push_back({trait, {0, holder.text(tag)}});
    add_number(trait, finite_number(holder, tag, stored));
  }
  const Tags energies = tags.holder(tag::multi_energy_group, tag::energy);
  add_number(
      Trait::energy,
      finite_number(energies.has(tag::energy) ? energies : tags.file.first_item(tag::multi_energy_group),
                    tag::energy, Stored::float64));
  add_number(Trait::time, time_of(tags));
  const Tags content = tags.own.first_item(tag::content_group);
  for (const size_t i : dimensions) {
    add_number(static_cast<Trait>(static_cast<size_t>(Trait::first_dimension) + i),
               content.binary<uint32_t>(tag::dimension_values, i));
  }
  return traits;
}

std::string image_type_of(const FrameTags& tags) {
  for (const uint32_t group :
       {tag::ct_type_group, tag::mr_type_group, tag::pet_type_group, tag::map_type_group}) {
    if (const Tags holder = tags.holder(group, tag::frame_type); holder.has(tag::frame_type))
      return holder.text(tag::frame_type);
  }
  return tags.file.text(tag::image_type);
}

double rescale_term(const FrameTags& tags, uint32_t tag, double fallback) {
  const Tags holder = tags.holder(tag::rescale_group, tag);
  if (!holder.ascii(tag).empty() && holder.numbers(tag).empty())
    throw damaged("its rescale '{}' is not a number", printable(holder.ascii(tag)));
  return holder.number(tag, fallback);
}

std::vector<ValueMapping> mappings_of(const FrameTags& tags) {
  const Tags& holder =
      tags.own.has(tag::mappings) ? tags.own : (tags.shared.has(tag::mappings) ? tags.shared : tags.file);
  std::vector<ValueMapping> mappings;
  for (const Tags& item : holder.items(tag::mappings)) {
    ValueMapping& mapping = mappings.emplace_back();
    mapping.unit = item.first_item(tag::mapping_unit).text(tag::code_value);
    const double slope = finite_number(item, tag::mapping_slope, Stored::float64).value_or(0);
    if (slope != 0)
      mapping.linear = {slope, finite_number(item, tag::mapping_intercept, Stored::float64).value_or(0)};
  }
  return mappings;
}

ValueClaims claims_of(const FrameTags& tags, const FileRecord& file) {
  constexpr std::string_view parametric_map = "1.2.840.10008.5.1.4.1.1.30";
  ValueClaims claims{
      .modality = file.modality,
      .image_type = image_type_of(tags),
      .rescale_type = tags.holder(tag::rescale_group, tag::rescale_type).text(tag::rescale_type),
      .rescale = {rescale_term(tags, tag::slope, tags.file.number(tag::dose_scale, 1)),
                  rescale_term(tags, tag::intercept, 0)},
      .mappings = mappings_of(tags),
      .is_parametric_map = tags.file.ascii(tag::class_uid) == parametric_map,
      .has_value_table = file.has_value_table};
  if (claims.rescale.slope == 0) claims.rescale.slope = 1;
  for (const uint32_t units : {tag::pet_units, tag::dose_units}) {
    if (!tags.file.ascii(units).empty()) claims.rescale_type = tags.file.text(units);
  }
  return claims;
}

}  // namespace

std::vector<FrameRecord> describe_frames(const DescribedHeader& header) {
  const uint32_t count = header.record.frames;
  const std::vector<size_t> dimensions = telling_dimensions(header.tags);
  // A dose grid gives the first frame's position, and each frame's offset along the normal.
  const std::vector<double> offsets = header.tags.numbers(tag::frame_offsets);
  const bool has_offsets = offsets.size() == count;
  std::vector<FrameRecord> frames;
  for (const FrameTags& tags : tags_of_frames(header.tags, count)) {
    const ValueClaims claims = claims_of(tags, header.record);
    FrameRecord frame{placement_of(tags, has_offsets ? 1 : count), meaning_of(claims),
                      traits_of(tags, dimensions)};
    frame.traits.push_back({Trait::image_type, {0, claims.image_type}});
    if (count > 1) frame.traits.push_back({Trait::frame, {static_cast<double>(frames.size()), {}}});
    if (Placement& place = frame.placement; has_offsets && place.position && place.orientation)
      *place.position +=
          cross((*place.orientation)[0], (*place.orientation)[1]) * (offsets[frames.size()] - offsets[0]);
    frames.push_back(std::move(frame));
  }
  return frames;
}

}  // namespace kigata::dicom
