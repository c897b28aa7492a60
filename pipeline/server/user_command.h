#pragma once

#include "pipeline/server/core/commands.h"

namespace kigata::server {

/// Works on the folder itself, whether or not it is being served.
Json manage_user(UserAction action, const UserOptions& options);

}  // namespace kigata::server
