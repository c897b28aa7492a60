// Puts the server together and runs it: the folder, the job queue and the HTTP listener.
#pragma once

#include "pipeline/server/core/commands.h"

namespace kigata::server {

/// Serves until SIGINT or SIGTERM, for which it installs handlers. Throws InputError if the folder is
/// unusable or another server has it, or if the port cannot be opened as asked.
Json serve(const ServeOptions& options, const RunOptions& general);

}  // namespace kigata::server
