// The XML label table that TotalSegmentator and Connectome Workbench put in a NIfTI extension. It comes from
// the Caret program.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/geometry/volume/volume.h"

namespace kigata {

/// Whether an extension's bytes hold such a table. TotalSegmentator gives its extension no code to tell by.
bool has_caret_labels(std::string_view extension);

/// The labels other than 0 of the extension's first table. Throws InputError if it cannot be read.
std::vector<Segment> read_caret_labels(std::string_view extension);

/// The extension's text, as TotalSegmentator reads it back.
std::string caret_labels_text(std::span<const Segment> segments);

}  // namespace kigata
