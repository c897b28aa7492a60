// The work of `kigata user`, which manages accounts without the HTTP API.
#pragma once

#include "pipeline/server/core/commands.h"

namespace kigata::server {

/// Works on the folder itself, whether or not it is being served, and records the change in the audit log. A
/// password is asked for at the terminal, or read from standard input. Only `add` may create the folder; the
/// rest throw InputError without one.
Json manage_user(UserAction action, const UserOptions& options);

}  // namespace kigata::server
