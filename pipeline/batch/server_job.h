// The process that does one of the server's jobs.
#pragma once

#include <filesystem>

namespace kigata {

/// A job's folder holds these. Its stages run in `outputs`, and name their inputs from there.
namespace job_folder {
inline constexpr const char* plan = "plan.json";
inline constexpr const char* inputs = "in";
inline constexpr const char* outputs = "out";
}  // namespace job_folder

/// The plan has `stages`, `input`, `threads`, `device`, `memory` and the process ID of the `server`. Each
/// line of standard output is an object: `progress` so far, and at last a `report` or an `error`.
void run_server_job(const std::filesystem::path& folder);

}  // namespace kigata
