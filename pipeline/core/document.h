// Options whose value is a whole document, such as a design or a list of strokes: given in place, or as a
// file.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "pipeline/core/option.h"

namespace kigata {

/// Calls `use` with the document's content. Text that starts with a bracket or a brace is JSON; other text is
/// the path of a JSON or `.toml` file. An InputError in it, or from `use`, is named after the file or
/// `option`.
void use_document(const Document& document, const std::string& option,
                  const std::function<void(const Json&)>& use);

/// Throws InputError, also for deep nesting. Comments are allowed.
Json parse_json(std::string_view text);

/// A text file of at most 64 MiB as UTF-8, from any Unicode encoding or a code page that is evident. Throws
/// InputError for any other. It starts no thread, so a process may call it before it confines itself.
std::string read_text(const std::filesystem::path& path);

/// The file that the document names; nothing if it is given in place.
std::optional<std::filesystem::path> file_of(const Document& document);

/// Runs `work`, and puts `place` in front of any InputError.
void within(const std::string& place, const std::function<void()>& work);

}  // namespace kigata
