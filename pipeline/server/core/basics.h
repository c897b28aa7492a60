// The server's identifiers, times and log.
#pragma once

#include <string>
#include <string_view>

namespace kigata::server {

/// Returns so many cryptographically random bytes in hexadecimal, so it also serves for secrets.
std::string new_id(size_t bytes = 8);

double seconds_since_1970();

/// A time in UTC, such as 2026-03-31T09:30:00.250Z. These sort as text, which queries rely on.
std::string timestamp(double seconds_from_now = 0);

/// The date in the server's own time zone, such as 2026-03-31.
std::string today();

/// Writes a line with the time to standard error. The log is not guarded as patients' data is, so `text` must
/// hold nothing that a client sent or that was read from a file.
void log_line(std::string_view text);

}  // namespace kigata::server
