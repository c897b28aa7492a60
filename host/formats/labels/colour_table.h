// The text files in which 3D Slicer, FreeSurfer and ITK-SNAP keep the names and colours of labels.
#pragma once

#include <string_view>
#include <vector>

#include "host/geometry/volume/volume.h"

namespace kigata {

/// The labels other than 0, from a whole file in any of these forms:
///
///     5 liver 221 130 101 255              Slicer's .ctbl and .txt, and FreeSurfer's tables
///     5  221 130 101  1 1 1  "liver"       ITK-SNAP's label descriptions
///     LabelValue,Name,Color_R,Color_G,...  Slicer's .csv, with the columns in any order
///
/// Throws InputError, naming the line, for anything else, and for a value that has two names.
std::vector<Segment> read_colour_table(std::string_view bytes);

}  // namespace kigata
