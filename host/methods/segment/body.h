// Finds the patient in a CT, without the table, headrest, blankets and cables.
#pragma once

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// The voxels of the patient, solid through lungs, sinuses and bowel gas. It may have several pieces, such
/// as two legs. `ct` holds Hounsfield units, and is read more than once. Throws InputError if it shows no
/// body.
BitMask find_body(Volume& ct, Job& job);

/// `ct` with air in place of everything but the patient and a margin round the skin, which keeps the grey
/// values that place the skin's surface. It converts slices as they are read.
VolumePtr without_table(const VolumePtr& ct, Job& job);

}  // namespace kigata
