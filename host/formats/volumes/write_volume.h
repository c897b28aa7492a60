// Writes a volume, slab by slab, in the format that its name asks for.
#pragma once

#include <filesystem>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Whether the name ends in .nii, .nii.gz, .nrrd, .mha or .vdb.
bool is_volume_output(const std::filesystem::path& path);

/// Warns of whatever the format loses: names, units, or what other programs would misread. Throws InputError
/// for a stack with uneven steps, which no format can hold, unless it is a label map, which is put on even
/// ones with a warning; and for overlapping segments in any format but
/// NRRD.
void write_volume(const VolumePtr& original, const std::filesystem::path& path, Job& job);

}  // namespace kigata
