#pragma once

#include <filesystem>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Whether the name ends in .nii, .nii.gz, .nrrd, .mha or .vdb.
bool is_volume_output(const std::filesystem::path& path);

/// Refuses a stack with uneven steps, which none of the formats can hold.
void write_volume(const VolumePtr& volume, const std::filesystem::path& path, Job& job);

}  // namespace kigata
