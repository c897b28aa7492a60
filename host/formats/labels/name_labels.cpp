#include "host/formats/labels/name_labels.h"

#include <cstdint>
#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/labels/colour_table.h"
#include "host/geometry/volume/views.h"

namespace kigata {

VolumePtr with_colour_table(VolumePtr volume, const InputFile& table) {
  constexpr uint64_t most_bytes = 16 << 20;
  if (table.size() > most_bytes) throw InputError("it is over 16 MiB, which no colour table is.");
  VolumeHeader header = volume->header();
  header.content = Content::labels;
  std::multimap<int64_t, size_t> own;
  for (size_t i = 0; i < header.segments.size(); ++i) own.emplace(header.segments[i].value, i);
  for (const Segment& entry : read_colour_table(bytes_in(table.read_all()))) {
    const auto [first, end] = own.equal_range(entry.value);
    if (first == end) header.segments.push_back(entry);
    for (auto at = first; at != end; ++at) {
      header.segments[at->second].name = entry.name;
      header.segments[at->second].colour = entry.colour;
    }
  }
  return with_header(std::move(volume), std::move(header));
}

}  // namespace kigata
