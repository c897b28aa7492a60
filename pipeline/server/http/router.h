#pragma once

#include "pipeline/server/http/route.h"
#include "pipeline/server/http/web_files.h"

namespace kigata::server {

/// Answers any request, with an error if need be, and logs it.
void answer(Exchange& exchange, Services& services, const WebFiles& web);

}  // namespace kigata::server
