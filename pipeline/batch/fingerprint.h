// An input is a file with those that belong to it, or a folder with all that it holds. Hashes are XXH128.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace kigata {

std::string hash_of_text(std::string_view text);
std::string hash_of_file(const std::filesystem::path& path);

/// Of a lone file, it is that of its bytes.
std::string content_hash(const std::filesystem::path& input);

/// Of the names, sizes and times of change alone. Empty if the input cannot be read.
std::string quick_signature(const std::filesystem::path& input);

}  // namespace kigata
