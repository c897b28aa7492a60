#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/formats/dicom/dicom.h"

namespace kigata {

struct OpenedVolume {
  VolumePtr volume;
  std::string format;
  std::vector<SeriesSummary> series;  ///< All that DICOM input holds.
};

/// Opens a volume file, or a folder or archive that holds one. Voxels are read later, on demand.
OpenedVolume open_volume(const std::filesystem::path& path, const VolumeReadOptions& options,
                         Feedback& feedback);

}  // namespace kigata
