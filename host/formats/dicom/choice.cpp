#include "host/formats/dicom/choice.h"

#include <algorithm>
#include <functional>
#include <map>
#include <span>
#include <tuple>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"

namespace kigata::dicom {
namespace {

std::string name_of_kind(Kind kind) {
  if (kind == Kind::anatomy) return "anatomy";
  if (kind == Kind::map) return "map";
  if (kind == Kind::dose) return "dose";
  return kind == Kind::localizer ? "localizer" : "segmentation";
}

std::string described(const SeriesSummary& one) {
  std::string text = fmt::format("{} ({} '{}'", one.id, one.modality, printable(one.description, 200));
  if (!one.acquisition.empty()) text += ", " + printable(one.acquisition, 200);
  if (one.kind == name_of_kind(Kind::segmentation)) return text + ')';
  return fmt::format("{}, {} x {} x {})", text, one.size.x, one.size.y, one.size.z);
}

/// Whether the user may have meant `other` instead. Localizers, dose grids and segmentations come with a scan
/// as a matter of course.
bool is_rival(const Stack& other, const Stack& chosen) {
  if (other.kind() == Kind::localizer) return false;
  return other.kind() == chosen.kind() || other.kind() == Kind::anatomy || other.kind() == Kind::map ||
         (other.record().is_segmentation() && chosen.record().is_segmentation());
}

}  // namespace

void rank_stacks(std::vector<Stack>& stacks) {
  std::ranges::stable_sort(stacks, std::greater(), [](const Stack& stack) {
    const FileRecord& file = stack.record();
    return std::tuple(stack.kind() != Kind::localizer, stack.is_placed(), stack.slices.size() != 1,
                      -static_cast<int>(stack.kind()), stack.slices.size(), file.segments,
                      file.pixels.frame_bytes(), ~file.series_number);
  });
}

std::vector<SeriesSummary> summarise(const std::vector<Stack>& stacks) {
  std::map<int64_t, size_t> total;
  std::map<int64_t, size_t> so_far;
  for (const Stack& stack : stacks) ++total[stack.record().series_number];
  std::vector<SeriesSummary> series;
  for (const Stack& stack : stacks) {
    const FileRecord& file = stack.record();
    const int64_t number = file.series_number;
    const uint32_t images = file.is_segmentation() ? file.frames : static_cast<uint32_t>(stack.slices.size());
    series.push_back(
        {.id = total[number] > 1 ? fmt::format("{}.{}", number, ++so_far[number]) : fmt::format("{}", number),
         .uid = file.series_uid,
         .modality = file.modality,
         .description = file.description,
         .size = {file.pixels.columns, file.pixels.rows, images},
         .is_localizer = stack.kind() == Kind::localizer,
         .kind = name_of_kind(stack.kind()),
         .acquisition = stack.acquisition});
  }
  return series;
}

std::string listed(const std::vector<SeriesSummary>& series) {
  constexpr size_t most_listed = 20;
  std::string text;
  for (const SeriesSummary& one : std::span(series).first(std::min(series.size(), most_listed)))
    text += (text.empty() ? "" : "; ") + described(one);
  return series.size() > most_listed ? fmt::format("{}; and {} more", text, series.size() - most_listed)
                                     : text;
}

size_t choose_stack(const std::vector<Stack>& stacks, const std::vector<SeriesSummary>& series,
                    const std::string& wanted, Feedback& feedback) {
  std::vector<size_t> matches;
  for (size_t i = 0; i < series.size(); ++i) {
    const SeriesSummary& one = series[i];
    if (wanted.empty() || one.id == wanted || one.id.starts_with(wanted + ".") || one.uid == wanted ||
        one.description == wanted)
      matches.push_back(i);
  }
  if (matches.empty())
    throw InputError("it has no series '{}'. Give --series one of: {}.", wanted, listed(series));

  const Stack& chosen = stacks[matches[0]];
  bool has_rival = false;
  for (const size_t i : std::span(matches).subspan(1)) {
    const FileRecord& other = stacks[i].record();
    // Segmentations are often anonymised apart from their scans, and are matched to them by their
    // coordinates.
    if (other.patient != chosen.record().patient &&
        (!other.is_segmentation() || chosen.record().is_segmentation())) {
      throw InputError(
          "it holds images of more than one patient. Name one patient's folder, or choose with --series: {}.",
          listed(series));
    }
    has_rival = has_rival || is_rival(stacks[i], chosen);
  }
  if (has_rival) {
    feedback.warn(
        fmt::format("There are several series or acquisitions, and {} was used. --series chooses among: {}.",
                    series[matches[0]].id, listed(series)));
  }
  return matches[0];
}

}  // namespace kigata::dicom
