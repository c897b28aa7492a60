// The worker's side of worker.h: the loop that receives requests and answers them under limits.
#pragma once

#include <functional>
#include <string>

#include "host/base/workers/worker.h"

namespace kigata {

/// Returns the answer to a request. An exception's message goes back to the parent, which throws it as an
/// InputError.
using WorkerHandler = std::function<std::string(const WorkerRequest&, const InputFile&)>;

/// The main function of a worker. It serves until its parent goes. Each request gets memory and processor
/// time in proportion to its file, whose content may be `expansion` times larger in memory.
int serve_requests(const WorkerHandler& handle, uint64_t expansion);

}  // namespace kigata
