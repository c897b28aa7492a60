// NIfTI, NRRD and MetaImage have no field for what the values mean or for which of them is padding. Kigata
// keeps both in one line of text, which other programs pass over:
//
//     kigata 1; values=hounsfield; padding=-2000 -2000
//     kigata 1; values=intensity; unit=mg/ml
//
// The number is the note's version. The padding is a range of stored values. The unit comes last, and may
// hold any character.
#pragma once

#include <string>
#include <string_view>

#include "host/geometry/volume/volume.h"

namespace kigata {

/// Empty if the header has nothing to note.
std::string value_note(const VolumeHeader& header);

/// Sets the content, padding and unit that `note` gives. Any other text, and a later version, changes
/// nothing.
void apply_value_note(std::string_view note, VolumeHeader& header);

}  // namespace kigata
