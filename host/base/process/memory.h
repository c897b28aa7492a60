#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace kigata {

/// What this process can still take, within the machine's, its control group's and its own limits.
uint64_t available_memory();

/// Refuses at once what would otherwise end with the process killed.
void require_memory(uint64_t bytes, std::string_view purpose);

/// Reads "512M", "1.5G" or "2GiB"; all units are powers of 1024.
uint64_t parse_byte_count(std::string_view text);

std::string describe_byte_count(uint64_t bytes);

}  // namespace kigata
