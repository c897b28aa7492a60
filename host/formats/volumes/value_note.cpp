#include "host/formats/volumes/value_note.h"

#include <fmt/core.h>

#include <utility>

#include "host/base/text/text.h"

namespace kigata {
namespace {

constexpr std::string_view note_start = "kigata 1";

constexpr std::pair<Content, std::string_view> content_names[] = {{Content::hounsfield, "hounsfield"},
                                                                  {Content::other_intensity, "intensity"},
                                                                  {Content::labels, "labels"},
                                                                  {Content::level_set, "level set"}};

}  // namespace

std::string value_note(const VolumeHeader& header) {
  std::string fields;
  for (const auto& [content, name] : content_names) {
    if (content == header.content) fields += fmt::format("; values={}", name);
  }
  if (header.padding) fields += fmt::format("; padding={} {}", header.padding->low, header.padding->high);
  if (!header.value_unit.empty()) fields += "; unit=" + printable(header.value_unit);
  return fields.empty() ? fields : std::string(note_start) + fields;
}

void apply_value_note(std::string_view note, VolumeHeader& header) {
  if (note.substr(0, note.find(';')) != note_start) return;
  for (size_t end = note.find(';'); end != std::string_view::npos;) {
    note = trim(note.substr(end + 1));
    end = note.starts_with("unit=") ? std::string_view::npos : note.find(';');
    const std::string_view field = note.substr(0, end);
    const std::string_view value = field.substr(field.find('=') + 1);
    for (const auto& [content, name] : content_names) {
      if (field.starts_with("values=") && value == name) header.content = content;
    }
    if (const auto range = to_numbers(value); field.starts_with("padding=") && range && range->size() == 2)
      header.padding = {range->front(), range->back()};
    if (field.starts_with("unit=")) header.value_unit = printable(value);
  }
}

}  // namespace kigata
