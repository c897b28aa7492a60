#include "pipeline/core/document.h"

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/text/code_pages.h"
#include "host/base/text/text.h"
#include "pipeline/core/toml.h"

namespace kigata {

Json parse_json(std::string_view text) {
  constexpr int deepest = 32;
  const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > deepest) throw InputError("it is nested more than {} deep.", int{deepest});
    return true;
  };
  try {
    return Json::parse(text, limit_depth, true, true);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw InputError("it is not JSON: {}.", printable(message.substr(message.find("] ") + 2), 200));
  }
}

namespace {

Json read_document(const std::filesystem::path& path) {
  return extension_of(path) == ".toml" ? parse_toml(read_text(path)) : parse_json(read_text(path));
}

}  // namespace

std::string read_text(const std::filesystem::path& path) {
  constexpr uint64_t most_bytes = 64 << 20;
  const InputFile file(path);
  if (file.size() > most_bytes) throw InputError("it is larger than the limit of 64 MiB.");
  std::string decoded;
  const std::string bytes = file.head(file.size());
  const std::string_view text = decode_text(bytes, decoded);
  if (std::optional<std::string> unicode = from_evident_code_page(text)) return std::move(*unicode);
  Lines lines(text);
  std::optional<std::string_view> line = lines.next();
  while (line && is_utf8(*line)) line = lines.next();
  throw InputError("line {} is not UTF-8, and its code page cannot be told. Save the file as UTF-8.",
                   lines.number());
}

std::optional<std::filesystem::path> file_of(const Document& document) {
  if (!document.given.is_string()) return std::nullopt;
  const auto& text = document.given.get_ref<const std::string&>();
  return trim(text).starts_with('[') || trim(text).starts_with('{') ? std::nullopt : std::optional(text);
}

void use_document(const Document& document, const std::string& option,
                  const std::function<void(const Json&)>& use) {
  const std::optional<std::filesystem::path> path = file_of(document);
  within(path ? path->string() : option, [&] {
    const Json& given = document.given;
    use(path ? read_document(*path) : (given.is_string() ? parse_json(given.get<std::string>()) : given));
  });
}

void within(const std::string& place, const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    throw NamedInputError("{}: {}", place, error.what());
  }
}

}  // namespace kigata
