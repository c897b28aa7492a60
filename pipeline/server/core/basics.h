// Identifiers, times and the log.
#pragma once

#include <string>
#include <string_view>

namespace kigata::server {

/// Random, in hexadecimal.
std::string new_id(size_t bytes = 8);

double seconds_since_1970();

/// In UTC, such as 2026-03-31T09:30:00.250Z.
std::string timestamp(double seconds_from_now = 0);

/// By the server's clock and time zone, such as 2026-03-31.
std::string today();

/// On standard error. It must hold nothing that a client sent or that was read from a file.
void log_line(std::string_view text);

}  // namespace kigata::server
