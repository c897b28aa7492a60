// Describes the HTTP API for its clients, from the routes' own declarations.
#pragma once

#include "pipeline/server/http/route.h"

namespace kigata::server {

/// Returns an OpenAPI 3.1 document. The schemas that routes name as their answers are listed in openapi.cpp.
Json describe_api(const std::vector<Route>& routes);

}  // namespace kigata::server
