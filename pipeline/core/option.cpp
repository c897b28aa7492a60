#include "pipeline/core/option.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"

namespace kigata {
namespace {

std::string as_text(const Json& given) { return given.is_string() ? given.get<std::string>() : given.dump(); }

NamedInputError bad_value(const Option& option, const Json& given, std::string_view wanted) {
  return NamedInputError("{} takes {}, not '{}'.", flag_name(option), wanted, printable(as_text(given)));
}

std::string range_of(const Option& option) {
  const Option open;
  if (option.least == open.least) return "";
  return option.most == open.most ? fmt::format(" of at least {}", option.least)
                                  : fmt::format(" from {} to {}", option.least, option.most);
}

bool is_in_range(const Option& option, double value) { return value >= option.least && value <= option.most; }

double number_in(const Json& given) {
  if (given.is_number()) return given.get<double>();
  return given.is_string() ? to_number<double>(trim(given.get_ref<const std::string&>())).value_or(NAN) : NAN;
}

/// A list may be nested, or text with commas or colons, as when an option is repeated.
bool append_numbers(const Json& given, std::vector<double>& numbers, int depth) {
  if (given.is_array())
    return depth < 2 &&
           std::ranges::all_of(
               given, [&](const Json& item) { return append_numbers(item, numbers, depth + 1); });
  std::string text = as_text(given);
  std::ranges::replace_if(text, [](char c) { return c == ',' || c == ':' || c == 'x'; }, ' ');
  const std::optional<std::vector<double>> found = to_numbers(text);
  if (found) numbers.insert(numbers.end(), found->begin(), found->end());
  return found && !found->empty();
}

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

void set(Option& option, OptionType type, Json fallback) {
  option.type = type;
  option.fallback = std::move(fallback);
}

}  // namespace

void parse_option(const Option& option, const Json& given, bool& value) {
  if (!given.is_boolean()) throw bad_value(option, given, "true or false");
  value = given.get<bool>();
}

void parse_option(const Option& option, const Json& given, int64_t& value) {
  const double number = number_in(given);
  if (!is_in_range(option, number) || number != std::floor(number) || std::abs(number) > 9e15)
    throw bad_value(option, given, "a whole number" + range_of(option));
  value = static_cast<int64_t>(number);
}

void parse_option(const Option& option, const Json& given, double& value) {
  value = number_in(given);
  if (!is_in_range(option, value)) throw bad_value(option, given, "a number" + range_of(option));
}

void parse_option(const Option& option, const Json& given, std::string& value) {
  value = as_text(given);
  if (!given.is_string() && !given.is_number()) throw bad_value(option, given, "text");
  if (!option.choices.empty() && std::ranges::count(option.choices, value) == 0) {
    throw bad_value(option, given, fmt::format("one of {}", fmt::join(option.choices, ", ")));
  }
}

void parse_option(const Option& option, const Json& given, std::vector<double>& value) {
  value.clear();
  if (!append_numbers(given, value, 0) || (option.count != 0 && value.size() != option.count) ||
      !std::ranges::all_of(value, [&](double number) { return is_in_range(option, number); })) {
    throw bad_value(option, given, fmt::format("numbers{} as {}", range_of(option), option.placeholder));
  }
}

void parse_option(const Option& option, const Json& given, Vec3d& value) {
  std::vector<double> numbers;
  parse_option(option, given, numbers);
  value = {numbers.at(0), numbers.at(1), numbers.at(2)};
}

void parse_option(const Option& option, const Json& given, std::filesystem::path& value) {
  if (!given.is_string() || as_text(given).empty()) throw bad_value(option, given, "a path");
  value = as_text(given);
}

void parse_option(const Option& /*option*/, const Json& given, Document& value) { value.given = given; }

void describe_option(Option& option, const Document& /*fallback*/) {
  set(option, OptionType::document, nullptr);
}
void describe_option(Option& option, bool fallback) { set(option, OptionType::flag, fallback); }
void describe_option(Option& option, int64_t fallback) { set(option, OptionType::integer, fallback); }
void describe_option(Option& option, double fallback) { set(option, OptionType::number, fallback); }
void describe_option(Option& option, const std::string& fallback) {
  set(option, OptionType::text, fallback.empty() ? Json() : Json(fallback));
}
void describe_option(Option& option, const std::vector<double>& fallback) {
  set(option, OptionType::numbers, fallback.empty() ? Json() : Json(fallback));
}
void describe_option(Option& option, const InputPath& /*fallback*/) {
  set(option, OptionType::input_path, nullptr);
}
void describe_option(Option& option, const OutputPath& /*fallback*/) {
  set(option, OptionType::output_path, nullptr);
}

void describe_option(Option& option, const OutputFolder& /*fallback*/) {
  set(option, OptionType::output_folder, nullptr);
}
void describe_option(Option& option, const std::vector<std::string>& /*fallback*/) {
  set(option, OptionType::texts, nullptr);
}
void describe_option(Option& option, const std::vector<InputPath>& /*fallback*/) {
  set(option, OptionType::input_paths, nullptr);
}

void describe_option(Option& option, Vec3d fallback) {
  set(option, OptionType::numbers, to_json_array(fallback));
  option.count = 3;
}

void check_option_names(const std::vector<Option>& options, const Json& given) {
  if (!given.is_object())
    throw NamedInputError("'{}' should be an object with keys.", printable(as_text(given)));
  std::vector<std::string> known;
  known.reserve(options.size());
  for (const Option& option : options) known.push_back(option.name);
  for (const auto& [name, value] : given.items()) {
    if (std::ranges::count(known, name) == 0)
      throw NamedInputError("there is no {} '{}'.{}",
                            !options.empty() && options[0].is_key ? "key" : "option", printable(name),
                            suggestion(name, known));
  }
  for (const Option& option : options) {
    if (option.is_required && !given.contains(option.name))
      throw NamedInputError("{}{} is required.", flag_name(option),
                            option.is_key ? "" : " " + option.placeholder);
  }
}

std::string flag_name(const Option& option) {
  if (option.is_key) return "'" + option.name + "'";
  std::string name = "--" + option.name;
  std::ranges::replace(name, '_', '-');
  return name;
}

std::string suggestion(const std::string& name, const std::vector<std::string>& known) {
  const auto nearest = std::ranges::min_element(
      known, {}, [&](const std::string& other) { return edit_distance(name, other); });
  if (nearest == known.end() || edit_distance(name, *nearest) > std::max<size_t>(2, name.size() / 2))
    return "";
  return fmt::format(" Did you mean '{}'?", *nearest);
}

}  // namespace kigata
