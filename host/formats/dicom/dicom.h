#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// One stack of images that `--series` can choose.
struct SeriesSummary {
  std::string id;  ///< The series number; with ".1", ".2" and so on where stacks share one.
  std::string uid, modality, description;
  GridSize size;
  bool is_localizer = false;
  bool is_chosen = false;
};

struct DicomVolume {
  VolumePtr volume;
  std::vector<SeriesSummary> series;
};

bool looks_like_dicom(const InputFile& file);

/// The chosen series among `names`; nothing if none of them is DICOM.
std::optional<DicomVolume> open_dicom_folder(const std::shared_ptr<const Folder>& folder,
                                             const std::vector<std::string>& names,
                                             const VolumeReadOptions& options, Feedback& feedback);

/// A multi-frame file by itself, or a slice with the rest of its stack from the same folder.
DicomVolume open_dicom_file(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

}  // namespace kigata
