// Finds the route or the workbench's file that a request asks for, and checks the request before its handler
// sees it.
#pragma once

#include "pipeline/server/http/route.h"
#include "pipeline/server/http/web_files.h"

namespace kigata::server {

/// Answers any request, and logs it. An error that a handler throws becomes an answer with its status and
/// `{"error": ...}`.
void answer(Exchange& exchange, Services& services, const WebFiles& web);

}  // namespace kigata::server
