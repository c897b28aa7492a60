// Gives a label map the names and colours of a table that is kept in a file of its own.
#pragma once

#include "host/base/files/input_file.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// The same voxels, marked as a label map. The table's entries take the place of the volume's own for the
/// same values, in every layer. Throws InputError if `table` is not one that `read_colour_table` reads, or is
/// over 16 MiB.
VolumePtr with_colour_table(VolumePtr volume, const InputFile& table);

}  // namespace kigata
