#include "host/formats/meshes/text_records.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "host/base/feedback/errors.h"
#include "host/base/text/code_pages.h"
#include "host/geometry/mesh/space.h"

namespace kigata {
namespace {

InputError not_a(std::string_view kind, std::string_view word, size_t line) {
  if (word.empty()) return damaged("line {} ends where a {} should follow", line, kind);
  return InputError("line {} has '{}' where a {} should be. Correct that line, or export the file again.",
                    line, printable(word), kind);
}

}  // namespace

std::optional<double> to_decimal(std::string_view word) {
  if (const std::optional<double> number = to_number<double>(word)) return number;
  if (word.ends_with(',') || word.starts_with(',')) return std::nullopt;
  std::string pointed(word);
  std::ranges::replace(pointed, ',', '.');
  return to_number<double>(pointed);
}

double required_number(std::string_view word, size_t line) {
  if (const std::optional<double> number = to_decimal(word)) return *number;
  throw not_a("number", word, line);
}

int64_t required_integer(std::string_view word, size_t line) {
  if (const std::optional<int64_t> number = to_number<int64_t>(word)) return *number;
  const std::optional<double> real = to_number<double>(word);
  if (real && std::abs(*real) < 1e15 && *real == std::floor(*real)) return static_cast<int64_t>(*real);
  throw not_a("whole number", word, line);
}

Vec3d required_vector(Words& words, size_t line) {
  return {required_number(words.next(), line), required_number(words.next(), line),
          required_number(words.next(), line)};
}

std::optional<std::string_view> next_record(Lines& lines) {
  while (const std::optional<std::string_view> line = lines.next()) {
    if (const std::string_view record = trim(line->substr(0, line->find('#'))); !record.empty())
      return record;
  }
  return std::nullopt;
}

std::string part_name_from(std::string_view stored) {
  constexpr size_t longest_name = 200;  // A file's name has 255 bytes.
  return printable(trim(from_evident_code_page(stored).value_or(std::string(stored))), longest_name);
}

Space space_in_heading(std::string_view text) {
  constexpr size_t longest_heading = 16384;  // Room for a licence.
  return space_named_in(text.substr(0, longest_heading));
}

}  // namespace kigata
