#include "host/base/text/code_pages.h"

#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <memory>

#include "host/base/text/text.h"

namespace kigata {
namespace {

/// Kana and the 2,965 common kanji are two bytes each, the first from 0x81 to 0x9F. Windows-1252 has mostly
/// quotes and dashes there, and these seldom come as two such pairs in a row.
bool has_shift_jis_word(std::string_view bytes) {
  const auto is_lead = [&](size_t at) {
    return at + 1 < bytes.size() && static_cast<uint8_t>(bytes[at]) >= 0x81 &&
           static_cast<uint8_t>(bytes[at]) <= 0x9F;
  };
  for (size_t at = 0; at < bytes.size(); ++at) {
    if (is_lead(at) && is_lead(at + 2)) return true;
  }
  return false;
}

/// Western languages put their accented letters among ASCII ones, at most two together as in "Füße".
/// Cyrillic, Greek, Chinese and Korean fill whole words with high bytes.
bool has_only_scattered_high_bytes(std::string_view bytes) {
  size_t run = 0;
  return std::ranges::all_of(bytes, [&](char c) {
    run = static_cast<uint8_t>(c) >= 0x80 ? run + 1 : 0;
    return run <= 2;
  });
}

}  // namespace

std::optional<std::string> from_code_page(std::string_view bytes, const char* code_page) {
  iconv_t opened = iconv_open("UTF-8", code_page);
  if (reinterpret_cast<intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);

  constexpr size_t most_bytes_per_character = 4;
  std::string source(bytes);
  std::string text(most_bytes_per_character * source.size(), '\0');
  char* in = source.data();
  char* out = text.data();
  size_t in_left = source.size();
  size_t out_left = text.size();
  if (iconv(converter.get(), &in, &in_left, &out, &out_left) == SIZE_MAX) return std::nullopt;
  // Hebrew and Vietnamese hold a letter back, in case an accent follows.
  iconv(converter.get(), nullptr, nullptr, &out, &out_left);
  text.resize(text.size() - out_left);
  return text;
}

std::optional<std::string> from_evident_code_page(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  if (has_shift_jis_word(bytes)) {
    if (std::optional<std::string> japanese = from_code_page(bytes, "CP932")) return japanese;
  }
  return has_only_scattered_high_bytes(bytes) ? from_code_page(bytes, "CP1252") : std::nullopt;
}

}  // namespace kigata
