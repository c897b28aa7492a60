// Declares the commands that run and manage the server: `serve`, `user`, `backup` and `restore`.
#pragma once

#include "pipeline/core/stage.h"

namespace kigata::cli {

/// They are declared as stages that take and give nothing, and so get their flags and help as stages do. They
/// are not among `all_stages`, so no pipeline or job can run them.
std::vector<Stage> server_commands();

}  // namespace kigata::cli
