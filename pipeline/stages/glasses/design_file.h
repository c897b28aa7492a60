// The design files of docs/glasses.md.
#pragma once

#include "host/glasses/frame/design.h"
#include "pipeline/core/option.h"

namespace kigata {

std::vector<std::string> preset_names();

struct ParsedDesign {
  Design design;
  Json complete;  ///< With every key, so that it does not depend on presets or defaults.
};

/// What `given` leaves out comes from its preset.
ParsedDesign parse_design(const Json& given);

}  // namespace kigata
