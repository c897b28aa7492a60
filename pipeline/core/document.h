#pragma once

#include <functional>

#include "pipeline/core/option.h"

namespace kigata {

/// Text that starts with a bracket or a brace is JSON. Other text is the path of a JSON or `.toml` file.
/// Errors in it, and those of `use`, start with its name.
void use_document(const Document& document, const std::string& option,
                  const std::function<void(const Json&)>& use);

/// Throws InputError, also for deep nesting. Comments are allowed.
Json parse_json(std::string_view text);

/// As UTF-8. It starts no thread.
std::string read_text(const std::filesystem::path& path);

/// The file that it names, if any.
std::optional<std::filesystem::path> file_of(const Document& document);

/// Runs `work`, and puts `place` in front of any InputError.
void within(const std::string& place, const std::function<void()>& work);

}  // namespace kigata
