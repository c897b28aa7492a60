#pragma once

#include "pipeline/core/stage.h"

namespace kigata::cli {

/// `serve`, `user add` and the like. They are declared as stages that take and give nothing, but are in no
/// pipeline.
std::vector<Stage> server_commands();

}  // namespace kigata::cli
