#include "host/formats/dicom_files/character_sets.h"

#include <iconv.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "host/base/text/text.h"

namespace kigata::dicom {
namespace {

/// Past any name, label or description that the standard allows: 3 x 64 characters of 4 bytes.
constexpr size_t longest_text_bytes = 4096;

constexpr char escape = '\x1B';
constexpr std::string_view unknown_character = "\xEF\xBF\xBD";

/// A set of ISO 2022. An escape sequence puts it in G0, the bytes below 128, or in G1, those above.
struct CodeElement {
  std::string_view number;       ///< Its ISO-IR registration, which ends DICOM's term for it.
  std::string_view designation;  ///< What follows the escape character.
  bool is_g1;
  const char* encoding;         ///< The name that iconv has for an encoding that includes it.
  std::string_view euc_lead{};  ///< What that encoding puts before each character.

  /// The kanji sets, which take two bytes of G0 where their EUC encoding has the same with the top bit set.
  bool is_wide_g0() const { return !is_g1 && designation.starts_with('$'); }
};

// The Windows code pages are supersets, and what programs that claim the ISO sets really write.
constexpr CodeElement ascii{"6", "(B", false, "ASCII"};
constexpr CodeElement latin_1{"100", "-A", true, "CP1252"};
constexpr CodeElement code_elements[] = {
    ascii,
    latin_1,
    {"101", "-B", true, "ISO-8859-2"},
    {"109", "-C", true, "ISO-8859-3"},
    {"110", "-D", true, "ISO-8859-4"},
    {"144", "-L", true, "ISO-8859-5"},
    {"127", "-G", true, "ISO-8859-6"},
    {"126", "-F", true, "ISO-8859-7"},
    {"138", "-H", true, "ISO-8859-8"},
    {"148", "-M", true, "ISO-8859-9"},
    {"203", "-b", true, "ISO-8859-15"},
    {"166", "-T", true, "CP874"},
    {"13", ")I", true, "CP932"},
    {"14", "(J", false, "ASCII"},
    {"87", "$B", false, "EUC-JP"},
    {"159", "$(D", false, "EUC-JP", "\x8F"},
    {"149", "$)C", true, "CP949"},
    {"58", "$)A", true, "GB18030"},
};

bool is_high(char byte) { return static_cast<uint8_t>(byte) >= 0x80; }

std::string converted(std::string text, const char* encoding) {
  if (std::ranges::none_of(text, is_high)) return text;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (std::bit_cast<intptr_t>(converter) == -1) return text;
  std::string result(4 * text.size(), '\0');  // No byte becomes more than four.
  char *from = text.data(), *to = result.data();
  size_t from_left = text.size(), to_left = result.size();
  while (iconv(converter, &from, &from_left, &to, &to_left) == ~size_t{0}) {
    to = std::ranges::copy(unknown_character, to).out;
    to_left -= unknown_character.size();
    ++from;
    --from_left;
  }
  iconv_close(converter);
  result.resize(result.size() - to_left);
  return result;
}

/// `run` has no escape sequence, and lies wholly in the half of the bytes that `set` occupies.
std::string decoded_run(std::string_view run, const CodeElement& set) {
  if (!set.is_wide_g0()) return converted(std::string(run), set.encoding);
  std::string euc;
  for (size_t i = 0; i < run.size(); ++i) {
    if (run[i] <= ' ' || i + 1 == run.size()) {
      euc += run[i];
      continue;
    }
    euc += set.euc_lead;
    euc += static_cast<char>(run[i] | 0x80);
    euc += static_cast<char>(run[++i] | 0x80);
  }
  return converted(euc, set.encoding);
}

/// The numbers in the terms, in order. Writers spell "ISO_IR 100" in many ways, but agree on the number.
std::vector<std::string_view> registrations_in(std::string_view character_set) {
  std::vector<std::string_view> numbers;
  for (size_t at = 0; (at = character_set.find("IR", at)) != std::string_view::npos; at += 2) {
    const size_t first = std::min(character_set.find_first_not_of(" _-", at + 2), character_set.size());
    const std::string_view rest = character_set.substr(first);
    numbers.push_back(rest.substr(0, rest.find_first_not_of("0123456789")));
  }
  return numbers;
}

/// The set that high bytes are in until an escape sequence names another: the first G1 set that is declared.
const CodeElement& initial_g1(const std::vector<std::string_view>& registrations) {
  for (const std::string_view number : registrations) {
    const auto* const found = std::ranges::find(code_elements, number, &CodeElement::number);
    if (found != std::end(code_elements) && found->is_g1) return *found;
  }
  return latin_1;
}

std::string decoded_with_escapes(std::string_view bytes, const CodeElement& first_g1, TextType type) {
  const std::string_view delimiters = type == TextType::person_name ? "^=\\\t\n\f\r" : "\\\t\n\f\r";
  const CodeElement *g0 = &ascii, *g1 = &first_g1;
  std::string text;
  while (!bytes.empty()) {
    if (bytes[0] == escape) {
      bytes.remove_prefix(1);
      const auto* const set = std::ranges::find_if(
          code_elements, [&](const CodeElement& one) { return bytes.starts_with(one.designation); });
      if (set == std::end(code_elements)) {
        text += unknown_character;
      } else {
        (set->is_g1 ? g1 : g0) = set;
        bytes.remove_prefix(set->designation.size());
      }
      continue;
    }
    const bool is_g1 = is_high(bytes[0]);
    const std::string_view run(bytes.begin(), std::ranges::find_if(bytes, [&](char byte) {
                                 return byte == escape || is_high(byte) != is_g1;
                               }));
    text += decoded_run(run, is_g1 ? *g1 : *g0);
    if (!is_g1 && !g0->is_wide_g0() && run.find_first_of(delimiters) != std::string_view::npos)
      g1 = &first_g1;
    bytes.remove_prefix(run.size());
  }
  return text;
}

std::string in_utf8(std::string_view bytes, std::string_view character_set, TextType type) {
  const bool has_escapes = bytes.find(escape) != std::string_view::npos;
  if (!has_escapes && std::ranges::none_of(bytes, is_high)) return std::string(bytes);
  if (character_set.find("GB") != std::string_view::npos) return converted(std::string(bytes), "GB18030");
  const std::vector<std::string_view> registrations = registrations_in(character_set);
  if (std::ranges::count(registrations, "192") > 0) return std::string(bytes);
  const CodeElement& g1 = initial_g1(registrations);
  if (has_escapes) return decoded_with_escapes(bytes, g1, type);
  // Many programs write UTF-8 and leave the declaration as it was. Real Latin-1 is hardly ever valid UTF-8.
  if (g1.number == latin_1.number && converted(std::string(bytes), "UTF-8") == bytes)
    return std::string(bytes);
  return converted(std::string(bytes), g1.encoding);
}

}  // namespace

std::string decode_dicom_text(std::string_view bytes, std::string_view character_set, TextType type) {
  const std::string text = in_utf8(trim(bytes).substr(0, longest_text_bytes), character_set, type);
  return printable(trim(text), std::string::npos);
}

}  // namespace kigata::dicom
