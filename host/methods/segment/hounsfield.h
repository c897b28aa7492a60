// Segmenting tells tissues apart by their Hounsfield units, so it first makes sure that a volume has them.
#pragma once

#include <string_view>

#include "host/base/device/job.h"
#include "host/geometry/volume/meaning.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// The volume in Hounsfield units. A CT in grey values is rescaled by its air and soft tissue, with a
/// warning. Throws InputError for anything else, such as an MR or a label map. `option` is what asked for a
/// CT.
VolumePtr require_ct(const Interpretation& values, std::string_view option, Feedback& feedback);

}  // namespace kigata
