#include "host/formats/dicom/segmentations.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/base/workers/worker_pool.h"
#include "host/formats/dicom/choice.h"
#include "host/formats/dicom/stacks.h"
#include "host/formats/dicom_files/packing.h"
#include "host/formats/dicom_segments/seg.h"
#include "host/formats/dicom_segments/structure_set.h"

namespace kigata::dicom {
namespace {

bool names_series_of(const FileRecord& segmentation, const FileRecord& image) {
  return !image.series_uid.empty() && segmentation.segmented_series == image.series_uid;
}

/// The series that the segmentation names comes first.
std::vector<ScanGrid> grids_for(const FileRecord& segmentation, const std::vector<Stack>& stacks) {
  std::vector<ScanGrid> grids;
  for (const Stack& stack : stacks) {
    const bool is_scan = stack.kind() == Kind::anatomy || stack.kind() == Kind::map;
    if (!is_scan || stack.slices.size() < 2 || !stack.is_placed() ||
        !is_drawn_on(segmentation, stack.record()))
      continue;
    Feedback unheard;  // Warnings about the scan do not concern its segmentation.
    grids.push_back(
        {stack_geometry(stack, std::nullopt, unheard), names_series_of(segmentation, stack.record())});
  }
  std::ranges::stable_partition(grids, &ScanGrid::is_named);
  return grids;
}

VolumePtr read_segmentation(const DicomFile& file, const InputFile& input, const GridHints& hints,
                            Feedback& feedback) {
  WorkerPool workers(dicom_worker);
  const auto ask = [&](Operation operation) { return workers.first().ask({operation, file.key}, input); };
  if (file.record.kind == Kind::structure_set)
    return labels_of_structure_set(unpacked<StructureSetRecord>(bytes_in(ask(describe_contours))), hints,
                                   feedback);

  require_decoder(file.record);
  const auto record = unpacked<SegmentationRecord>(bytes_in(ask(describe_segments)));
  const auto each_frame = [&](const FrameSink& sink) {
    workers.for_each(record.frames.size(), [&](size_t frame, Worker& worker) {
      HostBuffer<std::byte> pixels(record.pixels.frame_bytes());
      read_frame(file, input, static_cast<uint32_t>(frame), worker, pixels);
      sink(frame, pixels);
    });
  };
  return labels_of_seg(record, each_frame, hints, feedback);
}

}  // namespace

bool is_drawn_on(const FileRecord& segmentation, const FileRecord& image) {
  if (segmentation.frame_of_reference.empty() || image.frame_of_reference.empty())
    return names_series_of(segmentation, image) || segmentation.patient == image.patient;
  return names_series_of(segmentation, image) || segmentation.frame_of_reference == image.frame_of_reference;
}

SegmentationOpener segmentation_opener(std::shared_ptr<const DicomFile> file,
                                       const std::vector<Stack>& stacks, std::shared_ptr<const Folder> folder,
                                       const VolumeReadOptions& options) {
  GridHints hints{grids_for(file->record, stacks), options.spacing};
  return [file = std::move(file), folder = std::move(folder), hints = std::move(hints)](Feedback& feedback) {
    const Feedback::Timer timer(feedback, "read");
    try {
      return read_segmentation(*file, folder->open(file->name), hints, feedback);
    } catch (const InputError& error) {
      if (file->key == named_file_key) throw;
      throw InputError("in '{}', {}", printable(file->name, 200), error.what());
    }
  };
}

SegmentationOpener segmentation_of(const Stack& scan, const std::vector<Stack>& stacks,
                                   const std::vector<SeriesSummary>& series,
                                   std::shared_ptr<const Folder> folder, const VolumeReadOptions& options) {
  std::vector<size_t> found;
  for (size_t i = 0; i < stacks.size(); ++i) {
    if (stacks[i].record().is_segmentation() && is_drawn_on(stacks[i].record(), scan.record()))
      found.push_back(i);
  }
  if (found.empty()) return nullptr;
  std::ranges::stable_partition(found,
                                [&](size_t i) { return names_series_of(stacks[i].record(), scan.record()); });
  std::vector<SeriesSummary> choices(found.size());
  std::ranges::transform(found, choices.begin(), [&](size_t i) { return series[i]; });
  return [open = segmentation_opener(stacks[found[0]].file, stacks, std::move(folder), options),
          choices = std::move(choices)](Feedback& feedback) {
    if (choices.size() > 1) {
      feedback.warn(
          fmt::format("There are several segmentations, and {} was used. --series chooses among: {}.",
                      choices[0].id, listed(choices)));
    }
    return open(feedback);
  };
}

}  // namespace kigata::dicom
