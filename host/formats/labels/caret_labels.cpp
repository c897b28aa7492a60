#include "host/formats/labels/caret_labels.h"

#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/text/markup.h"
#include "host/base/text/text.h"
#include "host/formats/xml/xml.h"
#include "host/geometry/volume/labels.h"

namespace kigata {

bool has_caret_labels(std::string_view extension) {
  return extension.find("<CaretExtension") != std::string_view::npos &&
         extension.find("<Label ") != std::string_view::npos;
}

std::vector<Segment> read_caret_labels(std::string_view extension) {
  const XmlElement root = parse_xml(trim(extension));
  const std::vector<const XmlElement*> tables = root.descendants("LabelTable");
  std::vector<Segment> segments;
  for (const XmlElement* const label : (tables.empty() ? root : *tables[0]).descendants("Label")) {
    const std::optional<int64_t> value = to_number<int64_t>(trim(label->attribute("Key")));
    if (!value) throw damaged("a label's key is '{}'", printable(label->attribute("Key")));
    if (*value == 0 || trim(label->text).empty()) continue;
    Segment& segment = segments.emplace_back(Segment{*value, 0, printable(trim(label->text), 200)});
    const auto channels = to_numbers(fmt::format("{} {} {}", label->attribute("Red"),
                                                 label->attribute("Green"), label->attribute("Blue")));
    if (channels && channels->size() == 3)
      segment.colour = colour_from((*channels)[0], (*channels)[1], (*channels)[2], 1);
  }
  if (segments.size() > max_labels)
    throw InputError("it names more than {} labels, which is the limit.", max_labels);
  return segments;
}

std::string caret_labels_text(std::span<const Segment> segments) {
  std::string text =
      R"(<?xml version="1.0" encoding="UTF-8"?><CaretExtension><VolumeInformation Index="0"><LabelTable>)";
  for (const Segment& segment : segments) {
    const Colour colour = segment.colour.value_or(distinct_colour(segment.value));
    text += fmt::format(
        "\n<Label Key=\"{}\" Red=\"{:.6f}\" Green=\"{:.6f}\" Blue=\"{:.6f}\" Alpha=\"1\">{}</Label>",
        segment.value, colour.red / 255.0, colour.green / 255.0, colour.blue / 255.0,
        escape_markup(segment.name));
  }
  return text + "\n</LabelTable><VolumeType>Label</VolumeType></VolumeInformation></CaretExtension>\n";
}

}  // namespace kigata
