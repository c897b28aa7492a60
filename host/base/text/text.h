// Text as people save it: any Unicode encoding, any line ending, numbers in any usual spelling. Nothing here
// depends on the locale, and every view that is returned points into the text that was given.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kigata {

/// `bytes` as UTF-8 with no byte-order mark. The result points into `bytes`, or into `storage` if they were
/// UTF-16 or UTF-32. Any other bytes pass unchanged: see code_pages.h for text that is not Unicode.
std::string_view decode_text(std::string_view bytes, std::string& storage);

/// Whether all of `text` is well-formed UTF-8.
bool is_utf8(std::string_view text);

/// Without ASCII white space at either end, nor the NULs that pad a field of fixed width.
std::string_view trim(std::string_view text);

/// Changes A to Z only, which is what keywords and extensions need.
std::string lower_case(std::string_view text);

/// Text from a file, made fit to show: valid UTF-8, with spaces for control characters. After `limit` bytes
/// it is cut between two characters, and ends with "...".
std::string printable(std::string_view text, size_t limit = 60);

/// The whole of `text` as a number, or nothing. `T` is double, int64_t or uint64_t. A double has a decimal
/// point, and may be "nan" or "inf".
template <class T>
std::optional<T> to_number(std::string_view text);

/// Gives the lines of a text one by one. A line ends at LF, CRLF or CR.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  /// The next line without its ending, or nothing at the end of the text.
  std::optional<std::string_view> next();

  /// The number, from 1, of the line that `next` gave last.
  size_t number() const { return number_; }

  /// All that follows that line, which may be the binary body after a text header.
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  size_t number_ = 0;
};

/// Gives the words of a text one by one. Words are parted by ASCII white space.
class Words {
 public:
  explicit Words(std::string_view text) : rest_(text) {}

  /// The next word, which is empty at the end of the text.
  std::string_view next();

  /// All that follows the last word given, with the white space before it.
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
};

/// All the words of `text`, as `Words` gives them.
std::vector<std::string_view> split_words(std::string_view text);

/// All the words of `text` as finite numbers, or nothing if one is not.
std::optional<std::vector<double>> to_numbers(std::string_view text);

/// Replaces each `from` in `text`, which must not be empty, by `to`.
void replace_all(std::string& text, std::string_view from, std::string_view to);

}  // namespace kigata
