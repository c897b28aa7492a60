// The argument types of the stages' typed functions, and how those functions reach the library. Include
// <kigata/kigata.h>, not this.
#pragma once

#include <charconv>
#include <concepts>
#include <optional>
#include <string_view>
#include <utility>

#include "kigata/model.h"

#pragma GCC visibility push(default)

namespace kigata {

/// What a stage works on: a model, the result of another stage, or the path of a file, which is then read.
class Input {
 public:
  Input(Model model) : source_(std::move(model)) {}
  Input(const Result& result) : source_(result.model) {}

  template <std::convertible_to<std::filesystem::path> Path>
  Input(const Path& path) : source_(std::filesystem::path(path)) {}

 private:
  friend class detail::StageCall;

  std::variant<Model, std::filesystem::path> source_;
};

/// The value of an option that takes a word or a number, as in `.iso = "bone"` and `.iso = 300`.
class TextOrNumber {
 public:
  /// Empty text, which leaves the option at its default.
  TextOrNumber() = default;

  template <std::convertible_to<std::string_view> Text>
  TextOrNumber(const Text& text) : text_(std::string_view(text)) {}

  /// Keeps the shortest digits that give the number back, whatever the locale.
  template <class Number>
    requires std::is_arithmetic_v<Number> && (!std::same_as<Number, bool>) && (!std::same_as<Number, char>)
  TextOrNumber(Number number) {
    std::array<char, 64> digits{};  // The longest, a 128-bit float, takes 44.
    text_.assign(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr);
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

/// For <kigata/stages.h> alone. Compiled programs call what is here, so it may grow but never change.
namespace detail {

/// The first member of every options struct. No value converts to it, so options can only be given by name,
/// and a new option cannot shift the meaning of an existing call.
struct GiveOptionsByName {};

/// Passes options to the library one at a time, by name. So no options struct crosses the library's boundary,
/// and a program keeps working with a later library whose stages have more options.
class StageCall {
 public:
  explicit StageCall(const char* stage);
  StageCall(const StageCall&) = delete;
  StageCall& operator=(const StageCall&) = delete;
  ~StageCall();

  // An empty value leaves the option at its default.
  StageCall& flag(const char* name, std::optional<bool> value);
  StageCall& integer(const char* name, std::optional<int64_t> value);
  StageCall& number(const char* name, std::optional<double> value);
  StageCall& text(const char* name, const std::string& value);
  StageCall& numbers(const char* name, const std::vector<double>& values);
  StageCall& texts(const char* name, const std::vector<std::string>& values);
  StageCall& paths(const char* name, const std::vector<std::filesystem::path>& values);
  StageCall& input(const char* name, const std::optional<Input>& value);

  /// If `source` is a path, the report also has the warnings and the time of reading it.
  Result run(const Input& source) const;

 private:
  struct __attribute__((visibility("hidden"))) Arguments;

  std::unique_ptr<Arguments> arguments_;
};

}  // namespace detail
}  // namespace kigata

#pragma GCC visibility pop
