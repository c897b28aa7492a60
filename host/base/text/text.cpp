#include "host/base/text/text.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "host/base/values/bytes.h"

namespace kigata {
namespace {

using namespace std::string_view_literals;

constexpr char32_t replacement_character = 0xFFFD;

/// Ctrl-Z counts, because it ends text files from DOS.
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1A'; }

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = replacement_character;
  const int tail = code < 0x80 ? 0 : (code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3));
  constexpr char32_t lead[] = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[tail] | code >> 6 * tail);
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

/// From UTF-16 or UTF-32, by the size of `Unit`. UTF-16 spends two units on a character beyond U+FFFF.
template <class Unit>
std::string to_utf8(std::string_view bytes, bool big_endian) {
  std::string text;
  for (size_t at = 0; at + sizeof(Unit) <= bytes.size(); at += sizeof(Unit)) {
    char32_t code = load<Unit>(&bytes[at], big_endian);
    if (sizeof(Unit) == 2 && code >= 0xD800 && code < 0xDC00 && at + 4 <= bytes.size()) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (load<Unit>(&bytes[at], big_endian) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

/// Unmarked UTF-16 shows itself by a zero beside each ASCII character.
bool has_zeros_from(std::string_view bytes, size_t first) {
  return bytes.size() >= 4 && bytes[first] == 0 && bytes[first + 2] == 0 && bytes[1 - first] != 0 &&
         bytes[3 - first] != 0;
}

/// The length of the well-formed UTF-8 sequence that starts `text`, or 0.
size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return 1;
  const size_t length = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
  if (text.size() < length) return 0;
  char32_t code = lead & 0x7FU >> length;
  for (size_t i = 1; i < length; ++i) code = code << 6 | (static_cast<uint8_t>(text[i]) & 0x3FU);
  // Encoding it again rejects overlong forms, surrogates and bad continuation bytes alike.
  std::string canonical;
  append_utf8(canonical, code);
  return canonical == text.substr(0, length) ? length : 0;
}

}  // namespace

std::string_view decode_text(std::string_view bytes, std::string& storage) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    bytes = storage = to_utf8<uint32_t>(bytes, bytes[0] == 0);
  } else if (bytes.starts_with("\xFF\xFE") || has_zeros_from(bytes, 1)) {
    bytes = storage = to_utf8<uint16_t>(bytes, false);
  } else if (bytes.starts_with("\xFE\xFF") || has_zeros_from(bytes, 0)) {
    bytes = storage = to_utf8<uint16_t>(bytes, true);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return bytes;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && (is_space(text.back()) || text.back() == '\0')) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string printable(std::string_view text, size_t limit) {
  std::string shown;
  while (!text.empty() && shown.size() < limit) {
    const size_t length = utf8_length(text);
    const bool is_control = static_cast<uint8_t>(text[0]) < ' ' || text[0] == '\x7F';
    if (length == 0) {
      append_utf8(shown, replacement_character);
    } else {
      shown += is_control ? " " : text.substr(0, length);
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return text.empty() ? shown : shown + "...";
}

template <class T>
std::optional<T> to_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  const char* const end = text.data() + text.size();
  T value{};
  if constexpr (std::is_floating_point_v<T>) {
    const auto [stop, error] = fast_float::from_chars(&text.front(), end, value);
    if (error != std::errc{} || stop != end) return std::nullopt;
  } else {
    const auto [stop, error] = std::from_chars(&text.front(), end, value);
    if (error != std::errc{} || stop != end) return std::nullopt;
  }
  return value;
}

template std::optional<double> to_number(std::string_view);
template std::optional<int64_t> to_number(std::string_view);
template std::optional<uint64_t> to_number(std::string_view);

std::optional<std::string_view> Lines::next() {
  if (rest_.empty()) return std::nullopt;
  const auto* const end =
      std::find_if(rest_.begin(), rest_.end(), [](char c) { return c == '\n' || c == '\r'; });
  const std::string_view line(rest_.begin(), end);
  rest_.remove_prefix(line.size());
  rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<size_t>(1, rest_.size()));
  ++number_;
  return line;
}

std::string_view Words::next() {
  const auto* const start = std::find_if_not(rest_.begin(), rest_.end(), is_space);
  const auto* const end = std::find_if(start, rest_.end(), is_space);
  rest_ = {end, rest_.end()};
  return {start, end};
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> all;
  Words words(text);
  for (std::string_view word = words.next(); !word.empty(); word = words.next()) all.push_back(word);
  return all;
}

std::optional<std::vector<double>> to_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view word : split_words(text)) {
    const std::optional<double> number = to_number<double>(word);
    if (!number || !std::isfinite(*number)) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  size_t at = text.find(from);
  if (at == std::string::npos) return;
  std::string replaced;
  size_t copied = 0;
  for (; at != std::string::npos; at = text.find(from, copied)) {
    replaced.append(text, copied, at - copied).append(to);
    copied = at + from.size();
  }
  text = replaced.append(text, copied);
}

}  // namespace kigata
