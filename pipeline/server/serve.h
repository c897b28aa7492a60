#pragma once

#include "pipeline/server/core/commands.h"

namespace kigata::server {

Json serve(const ServeOptions& options, const RunOptions& general);

}  // namespace kigata::server
