#include "host/formats/volumes/slicer_segments.h"

#include <fmt/core.h>

#include <utility>

#include "host/base/text/code_pages.h"
#include "host/base/text/text.h"

namespace kigata {

bool has_slicer_segments(const HeaderFields& fields) {
  return fields.text({"Segment0_ID", "Segment0_Name"}).has_value();
}

std::vector<Segment> read_slicer_segments(const HeaderFields& fields, uint32_t layers) {
  std::vector<Segment> segments;
  for (int64_t i = 0;; ++i) {
    const auto key = [&](std::string_view name) { return fmt::format("Segment{}_{}", i, name); };
    const std::optional<std::string> name = fields.text({key("Name"), key("ID")});
    if (!name) return segments;
    // Slicer before 4.11 gave each segment a layer of its own, and wrote neither layer nor value.
    Segment segment{
        fields.whole_number({key("LabelValue")}, INT32_MIN, INT32_MAX, 1),
        static_cast<uint32_t>(fields.whole_number({key("Layer")}, 0, layers - 1, i < layers ? i : 0)),
        printable(from_evident_code_page(*name).value_or(*name), 200)};
    if (const auto colour = fields.numbers({key("Color")}, 3))
      segment.colour = colour_from((*colour)[0], (*colour)[1], (*colour)[2], 1);
    segments.push_back(std::move(segment));
  }
}

std::string slicer_segment_lines(std::span<const Segment> segments, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < segments.size(); ++i) {
    const auto add = [&](std::string_view key, const auto& value) {
      text += fmt::format("Segment{}_{}{}{}\n", i, key, separator, value);
    };
    const Segment& segment = segments[i];
    const Colour colour = segment.colour.value_or(distinct_colour(segment.value));
    add("ID", fmt::format("Segment_{}", i));
    add("Name", segment.name);
    add("LabelValue", segment.value);
    add("Layer", segment.layer);
    add("Color",
        fmt::format("{:.6f} {:.6f} {:.6f}", colour.red / 255.0, colour.green / 255.0, colour.blue / 255.0));
  }
  return text;
}

}  // namespace kigata
