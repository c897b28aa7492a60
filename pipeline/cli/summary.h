#pragma once

#include <string>

#include "pipeline/core/option.h"

namespace kigata::cli {

/// A report for people: a field a line, with numbers rounded and lists of objects as tables.
std::string summarise(const Json& report);

}  // namespace kigata::cli
