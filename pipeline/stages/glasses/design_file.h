// Reads a design for glasses from the tables of a design file, which docs/glasses.md describes.
#pragma once

#include "host/glasses/frame/design.h"
#include "pipeline/core/option.h"

namespace kigata {

/// The names that a design's `preset` may have.
std::vector<std::string> preset_names();

struct ParsedDesign {
  Design design;
  Json complete;  ///< The same design with every key, so that it depends on no preset or default.
};

/// Parses a design. A key that `given` leaves out comes from its preset, or else from its default. Throws
/// InputError for an unknown key, a value out of range or a newer version.
ParsedDesign parse_design(const Json& given);

}  // namespace kigata
