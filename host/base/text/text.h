// Text as people save it: any Unicode encoding, any line ending, numbers in any usual spelling.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kigata {

/// `bytes` as UTF-8 with no byte-order mark. The result points into `bytes`, or into `storage` if they were
/// UTF-16 or UTF-32.
std::string_view decode_text(std::string_view bytes, std::string& storage);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// Text from a file, made fit to show: valid UTF-8 with no control characters, and at most `limit` bytes.
std::string printable(std::string_view text, size_t limit = 60);

/// The whole of `text` as a number. For double, int64_t and uint64_t.
template <class T>
std::optional<T> to_number(std::string_view text);

/// Splits at LF, CRLF or CR.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  std::optional<std::string_view> next();

  /// Of the line that `next` gave last, from 1.
  size_t number() const { return number_; }
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  size_t number_ = 0;
};

/// Splits at white space.
class Words {
 public:
  explicit Words(std::string_view text) : rest_(text) {}

  /// Empty at the end.
  std::string_view next();
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
};

std::vector<std::string_view> split_words(std::string_view text);

/// All the words of `text` as finite numbers, or nothing if one is not.
std::optional<std::vector<double>> to_numbers(std::string_view text);

}  // namespace kigata
