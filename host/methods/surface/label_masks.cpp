#include "host/methods/surface/label_masks.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/volume/labels.h"

namespace kigata {
namespace {

Part part_for(const VolumeHeader& header, int64_t value, uint32_t layer) {
  const auto segment = std::ranges::find_if(
      header.segments, [&](const Segment& s) { return s.value == value && s.layer == layer; });
  if (segment == header.segments.end()) return {fmt::format("label {}", value), distinct_colour(value)};
  return {segment->name, segment->colour.value_or(distinct_colour(segment - header.segments.begin() + 1))};
}

std::vector<LabelMask> masks_in_layers(const VolumePtr& volume, std::optional<int64_t> only, Job& job) {
  std::vector<LabelMask> masks;
  for (uint32_t layer = 0; layer < volume->header().layers; ++layer) {
    for (auto& [value, runs] : find_label_runs(layer == 0 ? *volume : *volume->layer(layer), only, job))
      masks.push_back({value, layer, part_for(volume->header(), value, layer), std::move(runs)});
  }
  return masks;
}

std::string listed(const std::vector<LabelMask>& masks) {
  constexpr size_t most_listed = 30;
  std::string text;
  for (const LabelMask& mask : std::span(masks).first(std::min(masks.size(), most_listed))) {
    text += fmt::format("{}{}", text.empty() ? "" : ", ", mask.value);
    if (mask.part.name != fmt::format("label {}", mask.value)) text += fmt::format(" ({})", mask.part.name);
  }
  return masks.size() > most_listed ? fmt::format("{} and {} more", text, masks.size() - most_listed) : text;
}

}  // namespace

LabelMasks label_masks(const VolumePtr& volume, std::string_view which, Job& job) {
  const Feedback::Timer timer(job.feedback, "labels");
  const std::optional<int64_t> value = to_number<int64_t>(which);
  std::vector<LabelMask> masks = masks_in_layers(volume, value, job);
  if (!value && which != "all")
    std::erase_if(masks, [&](const LabelMask& mask) { return mask.part.name != which; });
  if (masks.size() > 1 && value) {
    job.feedback.warn(fmt::format(
        "Several segments have the value {}, and the first was used. --label also takes a name: {}.", *value,
        listed(masks)));
    masks.resize(1);
  }
  if (!masks.empty()) return {volume->geometry(), std::move(masks)};
  masks = masks_in_layers(volume, std::nullopt, job);
  if (masks.empty()) throw InputError("it holds no labels: every voxel is 0.");
  throw InputError("it has no label '{}'. Its labels are {}.", which, listed(masks));
}

Level level_of(const LabelMask& mask, const Geometry& geometry) {
  // Just past halfway, so that labels which touch share no vertex.
  const double iso = 0.5 + vertex_margin(geometry);
  return {mask_of(mask.runs, geometry), iso, iso, "label", volume_of(mask.runs, geometry)};
}

}  // namespace kigata
