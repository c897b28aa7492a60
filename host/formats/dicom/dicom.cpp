#include "host/formats/dicom/dicom.h"

#include <algorithm>
#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/dicom/stack_volume.h"

namespace kigata {
namespace {

using namespace dicom;

struct ScannedFile {
  bool is_dicom = false;
  std::vector<Slice> slices;  ///< None for a report, an index or a colour picture.
  std::string fault;
};

std::vector<Slice> read_slices(const InputFile& file, const std::string& name, size_t key, Worker& worker) {
  const HostBuffer<char> answer = worker.ask({describe_file, key}, file);
  const auto image = std::make_shared<ImageFile>(ImageFile{name, key, load<FileRecord>(answer.data())});
  std::vector<Slice> slices;
  for (uint32_t frame = 0; frame < image->record.frames && !image->record.is_colour; ++frame) {
    slices.push_back(
        {load<FrameRecord>(&answer[sizeof(FileRecord) + frame * sizeof(FrameRecord)]), image, frame});
  }
  return slices;
}

struct Scan {
  bool has_dicom = false;
  std::vector<Slice> slices;
  std::vector<std::string> faults;
};

/// Keys start at 1, which leaves 0 for a file that the user named.
Scan scan_files(const Folder& folder, const std::vector<std::string>& names, WorkerPool& workers) {
  std::vector<ScannedFile> files(names.size());
  workers.for_each(names.size(), [&](size_t i, Worker& worker) {
    try {
      const InputFile file = folder.open(names[i]);
      files[i].is_dicom = looks_like_dicom(file) || extension_of(names[i]) == ".dcm";
      if (files[i].is_dicom) files[i].slices = read_slices(file, names[i], i + 1, worker);
    } catch (const InputError& error) {
      files[i].fault = fmt::format("in '{}', {}", printable(names[i], 200), error.what());
    }
  });
  Scan scan;
  for (ScannedFile& file : files) {
    scan.has_dicom = scan.has_dicom || file.is_dicom;
    std::ranges::move(file.slices, std::back_inserter(scan.slices));
    if (!file.fault.empty()) scan.faults.push_back(std::move(file.fault));
  }
  return scan;
}

void warn_of_faults(const Scan& scan, Feedback& feedback) {
  if (scan.faults.empty()) return;
  feedback.warn(fmt::format("{} file(s) could not be read and were left out, so slices may be missing: {}",
                            scan.faults.size(), scan.faults[0]));
}

std::vector<SeriesSummary> summarise(const std::vector<Stack>& stacks) {
  std::map<int64_t, size_t> total;
  std::map<int64_t, size_t> so_far;
  for (const Stack& stack : stacks) ++total[stack.record().series_number];
  const auto shown = [](const ShortText& text) { return printable(trim(bytes_in(text)), 2 * text.size()); };
  std::vector<SeriesSummary> series;
  for (const Stack& stack : stacks) {
    const FileRecord& file = stack.record();
    const int64_t number = file.series_number;
    series.push_back(
        {total[number] > 1 ? fmt::format("{}.{}", number, ++so_far[number]) : fmt::format("{}", number),
         shown(file.series_uid),
         shown(file.modality),
         shown(file.description),
         {file.pixels.columns, file.pixels.rows, static_cast<uint32_t>(stack.slices.size())},
         file.is_localizer});
  }
  return series;
}

std::string listed(const std::vector<SeriesSummary>& series) {
  constexpr size_t most_listed = 20;
  std::string text;
  for (const SeriesSummary& one : std::span(series).first(std::min(series.size(), most_listed))) {
    text += fmt::format("{}{} ({} '{}', {} x {} x {})", text.empty() ? "" : "; ", one.id, one.modality,
                        one.description, one.size.x, one.size.y, one.size.z);
  }
  return series.size() > most_listed ? fmt::format("{}; and {} more", text, series.size() - most_listed)
                                     : text;
}

void require_one_patient(const std::vector<Stack>& stacks, const std::vector<size_t>& candidates,
                         const std::vector<SeriesSummary>& series) {
  const uint64_t patient = stacks[candidates[0]].record().patient;
  if (std::ranges::any_of(candidates, [&](size_t i) { return stacks[i].record().patient != patient; })) {
    throw InputError(
        "it holds images of more than one patient. Name one patient's folder, or choose with --series: {}.",
        listed(series));
  }
}

size_t choose_stack(const std::vector<Stack>& stacks, const std::vector<SeriesSummary>& series,
                    const std::string& wanted, Feedback& feedback) {
  std::vector<size_t> candidates;
  for (size_t i = 0; i < series.size(); ++i) {
    const SeriesSummary& one = series[i];
    if (wanted.empty() || one.id == wanted || one.id.starts_with(wanted + ".") || one.uid == wanted ||
        one.description == wanted)
      candidates.push_back(i);
  }
  if (candidates.empty())
    throw InputError("it has no series '{}'. Give --series one of: {}.", wanted, listed(series));
  require_one_patient(stacks, candidates, series);
  if (std::ranges::count_if(candidates, [&](size_t i) { return !series[i].is_localizer; }) > 1) {
    feedback.warn(
        fmt::format("There are several series, and the largest, {}, was used. --series chooses among: {}.",
                    series[candidates[0]].id, listed(series)));
  }
  return candidates[0];
}

DicomVolume open_stack(Stack stack, std::vector<SeriesSummary> series, size_t chosen,
                       std::shared_ptr<const Folder> folder, std::unique_ptr<WorkerPool> workers,
                       const VolumeReadOptions& options, Feedback& feedback) {
  series[chosen].is_chosen = true;
  if (stack.record().has_value_table)
    feedback.warn("The images' Modality LUT was not applied, so values are as stored.");
  Geometry geometry = stack_geometry(stack, options.spacing, feedback);
  return {stack_volume(std::move(stack), std::move(geometry), std::move(folder), std::move(workers)),
          std::move(series)};
}

InputError no_images() {
  return InputError("it is DICOM, but holds no grey-scale images. Name a CT or MR series.");
}

}  // namespace

bool looks_like_dicom(const InputFile& file) {
  constexpr size_t preamble = 128;
  const std::string head = file.head(preamble + 4);
  if (head.size() < preamble + 4) return false;
  if (head.ends_with("DICM")) return true;
  // Older files have no preamble, and start with one of the first tags of group 2 or 8.
  const auto group = load<uint16_t>(head.data());
  const bool has_short_value = load<uint32_t>(&head[4]) - 1 < 256 ||
                               (std::isupper(head[4] & 0x7F) != 0 && std::isupper(head[5] & 0x7F) != 0);
  return (group == 2 || group == 8) && load<uint16_t>(&head[2]) <= 0x18 && has_short_value;
}

std::optional<DicomVolume> open_dicom_folder(const std::shared_ptr<const Folder>& folder,
                                             const std::vector<std::string>& names,
                                             const VolumeReadOptions& options, Feedback& feedback) {
  auto workers = std::make_unique<WorkerPool>();
  const Scan scan = scan_files(*folder, names, *workers);
  if (scan.slices.empty() && !scan.faults.empty()) throw InputError("{}", scan.faults[0]);
  if (!scan.has_dicom) return std::nullopt;
  if (scan.slices.empty()) throw no_images();
  warn_of_faults(scan, feedback);

  std::vector<Stack> stacks = sort_into_stacks(scan.slices);
  std::vector<SeriesSummary> series = summarise(stacks);
  const size_t chosen = choose_stack(stacks, series, options.series, feedback);
  return open_stack(std::move(stacks[chosen]), std::move(series), chosen, folder, std::move(workers), options,
                    feedback);
}

DicomVolume open_dicom_file(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback) {
  auto workers = std::make_unique<WorkerPool>();
  std::vector<Slice> slices;
  workers->for_each(1,
                    [&](size_t, Worker& worker) { slices = read_slices(file.open(), file.name, 0, worker); });
  if (slices.empty()) throw no_images();

  const std::shared_ptr<const ImageFile> named = slices[0].file;
  const bool is_one_slice = slices.size() == 1;
  if (is_one_slice && named->record.series_uid[0] != 0) {
    std::vector<std::string> others = file.folder->list();
    std::erase(others, file.name);
    const Scan scan = scan_files(*file.folder, others, *workers);
    warn_of_faults(scan, feedback);
    std::ranges::copy_if(scan.slices, std::back_inserter(slices), [&](const Slice& slice) {
      return slice.file->record.series_uid == named->record.series_uid &&
             slice.file->record.patient == named->record.patient;
    });
  }
  std::vector<Stack> stacks = sort_into_stacks(slices);
  std::vector<SeriesSummary> series = summarise(stacks);
  const auto holder = std::ranges::find_if(
      stacks, [&](const Stack& stack) { return std::ranges::count(stack.slices, named, &Slice::file) > 0; });
  const size_t chosen = is_one_slice && options.series.empty() && holder != stacks.end()
                            ? static_cast<size_t>(holder - stacks.begin())
                            : choose_stack(stacks, series, options.series, feedback);
  return open_stack(std::move(stacks[chosen]), std::move(series), chosen, file.folder, std::move(workers),
                    options, feedback);
}

}  // namespace kigata
