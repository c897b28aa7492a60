#pragma once

#include "pipeline/server/http/route.h"

namespace kigata::server {

/// As OpenAPI 3.1.
Json describe_api(const std::vector<Route>& routes);

}  // namespace kigata::server
