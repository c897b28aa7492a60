#include "host/formats/dicom_segments/numbered_runs.h"

#include <algorithm>
#include <tuple>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/label_map.h"

namespace kigata::dicom {
namespace {

Runs sorted_and_joined(Runs runs) {
  std::ranges::sort(runs, {}, [](const Run& run) { return std::tuple(run.slice, run.row, run.column); });
  Runs joined;
  for (const Run& run : runs) {
    Run* const last = joined.empty() ? nullptr : &joined.back();
    if (last != nullptr && last->slice == run.slice && last->row == run.row &&
        run.column <= last->column + last->length) {
      last->length = std::max(last->length, static_cast<uint16_t>(run.column + run.length - last->column));
    } else {
      joined.push_back(run);
    }
  }
  return joined;
}

}  // namespace

void check_run_count(uint64_t runs) {
  if (runs <= max_segment_runs) return;
  throw InputError("its segments are too intricate: they have more than {} runs of voxels.",
                   max_segment_runs);
}

void check_segment_count(size_t segments, bool may_overlap) {
  const size_t limit = may_overlap ? max_overlapping_segments : max_labels;
  if (segments > limit) throw InputError("it has {} segments, and the limit is {}.", segments, limit);
}

VolumePtr labels_of_runs(NumberedRuns runs, std::span<const SegmentRecord> segments, bool may_overlap,
                         Geometry geometry) {
  std::map<int32_t, SegmentRecord> described;
  for (const SegmentRecord& segment : segments) {
    described.emplace(segment.number, segment);
    runs.try_emplace(segment.number);
  }
  check_segment_count(runs.size(), may_overlap);
  std::vector<Structure> structures;
  int32_t spare = 0;
  for (auto& [number, own_runs] : runs) {
    if (number <= 0) {
      for (++spare; runs.contains(spare);) ++spare;
    }
    const SegmentRecord& segment = described[number];
    structures.push_back({{.value = number > 0 ? number : spare,
                           .name = segment.name.empty() ? fmt::format("segment {}", number) : segment.name,
                           .colour = segment.colour},
                          sorted_and_joined(std::move(own_runs))});
  }
  if (may_overlap) separate_into_layers(structures);
  return label_map_of(std::move(structures), std::move(geometry));
}

}  // namespace kigata::dicom
