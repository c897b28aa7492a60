#pragma once

#include "pipeline/core/option.h"

namespace kigata::server {

/// Copies a server's folder as it is at one moment, also while it is served, and checks every file against
/// its hash. Drafts are left out. `to` must be new or empty, and holds no database until all else is there.
Json copy_data(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace kigata::server
