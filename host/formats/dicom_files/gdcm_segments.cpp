// The segments of a SEG (PS3.3 A.51) and the regions of an RTSTRUCT (PS3.3 A.19), with names and colours.
#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/dicom_files/gdcm_describe.h"
#include "host/formats/dicom_files/tags.h"

namespace kigata::dicom {
namespace {

/// Recommended Display CIELab Value, whose words span L* from 0 to 100 and a* and b* from -128 to 127
/// (PS3.3 C.10.7.1.1). The white is taken as D65, as dcmqi and highdicom take it, although the standard's is
/// D50: so the colour is the one that the user chose in the program that wrote it.
std::optional<Colour> cielab_colour(const Tags& tags) {
  if (!tags.binary<uint16_t>(tag::cielab_colour, 2)) return std::nullopt;
  const auto share = [&](size_t i) {
    return tags.binary<uint16_t>(tag::cielab_colour, i).value_or(0) / 65535.0;
  };
  const auto linear = [](double f) {
    constexpr double knee = 6.0 / 29;
    return f > knee ? f * f * f : 3 * knee * knee * (f - 4.0 / 29);
  };
  const double lightness = (100 * share(0) + 16) / 116;
  const Vec3d xyz{0.95047 * linear(lightness + (255 * share(1) - 128) / 500), linear(lightness),
                  1.08883 * linear(lightness - (255 * share(2) - 128) / 200)};
  // The rows of the matrix from XYZ to linear sRGB.
  const auto channel = [&](Vec3d row) { return srgb_from_linear(dot(row, xyz)); };
  return colour_from(channel({3.2406, -1.5372, -0.4986}), channel({-0.9689, 1.8758, 0.0415}),
                     channel({0.0557, -0.2040, 1.0570}), 1);
}

/// A label map may keep its colours in a palette of 8 or 16-bit entries (PS3.3 C.7.6.3.1.5).
std::optional<Colour> palette_colour(const Tags& file, int32_t value) {
  const auto descriptor = [&](size_t i) {
    return file.binary<uint16_t>(tag::red_palette_descriptor, i).value_or(0);
  };
  if (value < descriptor(1)) return std::nullopt;
  const auto index = static_cast<size_t>(value - descriptor(1));
  const size_t entries = descriptor(0) == 0 ? 65536 : descriptor(0);
  const bool has_words = file.bytes(tag::red_palette).size() >= 2 * entries;
  const auto channel = [&](uint32_t tag) -> std::optional<double> {
    if (has_words) return file.binary<uint16_t>(tag, index);
    return file.binary<uint8_t>(tag, index);
  };
  const auto red = channel(tag::red_palette), green = channel(tag::red_palette + 1),
             blue = channel(tag::red_palette + 2);
  if (!red || !green || !blue) return std::nullopt;
  return colour_from(*red, *green, *blue, descriptor(2) == 8 ? 255 : 65535);
}

SegmentationType segmentation_type(const DescribedHeader& header) {
  const std::string_view type = header.tags.ascii(tag::segmentation_type);
  if (type == "BINARY" || type.empty()) return SegmentationType::binary;
  if (type == "FRACTIONAL") return SegmentationType::fractional;
  if (type == "LABELMAP") return SegmentationType::label_map;
  throw InputError(
      "it is a segmentation of the type {}, and only BINARY, FRACTIONAL and LABELMAP can be read.",
      printable(type));
}

int32_t region_number(const Tags& tags, uint32_t tag) {
  const double number = tags.number(tag, NAN);
  if (!(std::abs(number) <= std::numeric_limits<int32_t>::max())) throw damaged("a structure has no number");
  return static_cast<int32_t>(number);
}

void add_contour(const Tags& item, Region& region) {
  const std::string_view type = item.ascii(tag::contour_type);
  region.has_open_contours = region.has_open_contours || type.starts_with("OPEN");
  if (!type.starts_with("CLOSED") || item.ascii(tag::contour_points).empty()) return;
  const std::vector<double> numbers = item.numbers(tag::contour_points);
  if (numbers.empty() || numbers.size() % 3 != 0)
    throw damaged("a contour of '{}' is not a list of points", printable(region.segment.name));
  Contour& contour = region.contours.emplace_back();
  contour.is_xor = type.ends_with("XOR");
  for (size_t i = 0; i < numbers.size(); i += 3)
    contour.points.push_back({numbers[i], numbers[i + 1], numbers[i + 2]});
}

}  // namespace

SegmentationRecord describe_segmentation(const DescribedHeader& header) {
  const Tags& file = header.tags;
  SegmentationRecord record{.type = segmentation_type(header),
                            .pixels = header.record.pixels,
                            .full_fraction = file.binary<uint16_t>(tag::full_fraction).value_or(255),
                            .background = file.binary<uint16_t>(tag::padding_value).value_or(0),
                            .is_partial = !file.ascii(tag::concatenation_uid).empty()};
  for (const Tags& item : file.items(tag::segments)) {
    SegmentRecord segment{item.binary<uint16_t>(tag::segment_number).value_or(1),
                          item.text(tag::segment_label), cielab_colour(item)};
    if (segment.name.empty()) segment.name = item.first_item(tag::segmented_property).text(tag::code_meaning);
    if (!segment.colour) segment.colour = palette_colour(file, segment.number);
    record.segments.push_back(std::move(segment));
  }
  for (const FrameTags& tags : tags_of_frames(file, header.record.frames)) {
    std::optional<int32_t> segment =
        tags.holder(tag::segment_group, tag::referenced_segment).binary<uint16_t>(tag::referenced_segment);
    if (!segment && record.segments.size() == 1) segment = record.segments[0].number;
    if (!segment && record.type != SegmentationType::label_map)
      throw damaged("frame {} does not say which segment it shows", record.frames.size() + 1);
    record.frames.push_back({placement_of(tags, header.record.frames), segment.value_or(0)});
  }
  return record;
}

StructureSetRecord describe_structure_set(const DescribedHeader& header) {
  StructureSetRecord record;
  std::map<int32_t, Region> regions;
  for (const Tags& item : header.tags.items(tag::regions)) {
    Region& region = regions[region_number(item, tag::region_number)];
    region.segment.name = item.text(tag::region_name);
    const std::string frame = item.text(tag::region_frame_of_reference);
    region.is_elsewhere = !frame.empty() && frame != header.record.frame_of_reference;
  }
  for (const Tags& item : header.tags.items(tag::region_contours)) {
    Region& region = regions[region_number(item, tag::referenced_region)];
    const std::vector<double> rgb = item.numbers(tag::region_colour);
    region.segment.colour = rgb.size() == 3 ? colour_from(rgb[0], rgb[1], rgb[2], 255) : cielab_colour(item);
    for (const Tags& contour : item.items(tag::contours)) {
      add_contour(contour, region);
      record.slab_thickness = contour.number(tag::slab_thickness, record.slab_thickness);
    }
  }
  for (auto& [number, region] : regions) {
    region.segment.number = number;
    record.regions.push_back(std::move(region));
  }
  return record;
}

}  // namespace kigata::dicom
