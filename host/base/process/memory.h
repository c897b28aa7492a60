// How much memory the process can have, and amounts of memory as users write and read them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace kigata {

/// Returns the bytes that this process can still take, within the machine's, its control group's and its own
/// limits.
uint64_t available_memory();

/// Throws InputError if `bytes` are not available, which refuses at once what would otherwise end with the
/// process killed. `purpose` is the subject of the message, such as "reading the file". Less than 64 MiB is
/// never refused.
void require_memory(uint64_t bytes, std::string_view purpose);

/// Reads "512M", "1.5G" or "2GiB"; all units are powers of 1024. Throws NamedInputError for other text, and
/// for less than one byte.
uint64_t parse_byte_count(std::string_view text);

/// Writes an amount to three digits, such as "1.5 GiB".
std::string describe_byte_count(uint64_t bytes);

}  // namespace kigata
