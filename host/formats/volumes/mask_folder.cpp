#include "host/formats/volumes/mask_folder.h"

#include <algorithm>
#include <filesystem>
#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/process/memory.h"
#include "host/base/text/text.h"
#include "host/formats/images/sequences.h"
#include "host/geometry/volume/label_map.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// "liver" for "masks/liver.nii.gz".
std::string structure_name(const std::string& file) {
  std::filesystem::path name = std::filesystem::path(file).filename();
  if (extension_of(name) == ".gz") name.replace_extension();
  name.replace_extension();
  if (extension_of(name) == ".seg") name.replace_extension();
  return printable(name.string(), 200);
}

/// To within a tenth of a voxel, which allows for headers that were rounded differently.
bool is_same_grid(const Geometry& a, const Geometry& b) {
  const GridSize size = a.size;
  if (size.x != b.size.x || size.y != b.size.y || size.z != b.size.z) return false;
  const double tolerance =
      0.1 * std::min({length(a.column_step), length(a.row_step), length(a.mean_slice_step())});
  const auto agrees = [&](double column, double row, uint32_t slice) {
    return length(a.position(column, row, slice) - b.position(column, row, slice)) <= tolerance;
  };
  return agrees(0, 0, 0) && agrees(size.x, 0, 0) && agrees(0, size.y, 0) && agrees(0, 0, size.z - 1);
}

struct MaskFile {
  Runs runs;
  std::string fault;  ///< Why it cannot be one of the masks, if it cannot.
  Feedback feedback;
};

void read_mask(const std::string& name, const MaskOpener& open, const Geometry& grid, MaskFile& mask) {
  try {
    const VolumePtr volume = open(name, mask.feedback);
    if (!is_same_grid(grid, volume->geometry())) {
      mask.fault = "is on another grid than the first.";
    } else if (std::optional<Runs> runs =
                   volume->header().layers > 1 ? std::nullopt : find_mask_runs(*volume)) {
      mask.runs = std::move(*runs);
    } else {
      mask.fault = "holds other values than 0 and one more.";
    }
  } catch (const InputError& error) {
    mask.fault = fmt::format("cannot be read as a mask: {}", error.what());
  }
}

}  // namespace

VolumePtr open_masks(std::vector<std::string> names, const MaskOpener& open, Feedback& feedback) {
  std::ranges::sort(names, images::is_naturally_before);
  const auto refusal = [&](const std::string& name, const std::string& fault) {
    return InputError(
        "it holds {} volumes, such as '{}' and '{}'. Name one of them. They are not one mask for each "
        "structure, because '{}' {}",
        names.size(), printable(names[0]), printable(names[1]), printable(name, 200), fault);
  };
  if (names.size() > max_labels)
    throw InputError("it holds more than {} volumes. Name one of them.", max_labels);
  Geometry grid;
  try {
    grid = open(names[0], feedback)->geometry();
  } catch (const InputError& error) {
    throw refusal(names[0], fmt::format("cannot be read: {}", error.what()));
  }

  std::vector<Structure> structures;
  uint64_t run_count = 0;
  // A few at a time, so that a folder of scans is refused at once, and for the same file on any number of
  // threads.
  for (size_t first = 0; first < names.size(); first += 4 * thread_count()) {
    std::vector<MaskFile> masks(std::min(4 * thread_count(), names.size() - first));
    parallel_tasks(masks.size(), [&](size_t i) { read_mask(names[first + i], open, grid, masks[i]); });
    for (MaskFile& mask : masks) {
      const std::string& name = names[structures.size()];
      if (!mask.fault.empty()) throw refusal(name, mask.fault);
      for (const std::string& warning : mask.feedback.warnings()) feedback.warn(warning);
      run_count += mask.runs.size();
      const auto value = static_cast<int64_t>(structures.size() + 1);
      structures.push_back({{value, 0, structure_name(name)}, std::move(mask.runs)});
    }
    constexpr uint64_t bytes_to_sort_a_run = 48;
    require_memory(run_count * bytes_to_sort_a_run, "joining the masks");
  }
  separate_into_layers(structures);
  return label_map_of(std::move(structures), std::move(grid));
}

}  // namespace kigata
