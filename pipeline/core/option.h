// One typed option of a stage: its declaration, and the parsing of its value. Front ends pass values as JSON.
// Text may also stand for a number or a list of numbers, because text is all that a command line has.
#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "kernels/core/vec3.h"

namespace kigata {

/// Objects keep their order, so a report reads in the order in which its stage wrote it.
using Json = nlohmann::ordered_json;

/// `kigata stages` prints these, and the generators of the Python and C++ functions map each to a type of
/// their language.
enum class OptionType : uint8_t {
  flag,
  integer,
  number,
  text,
  numbers,
  texts,
  document,
  input_path,
  input_paths,
  output_path,
  output_folder
};

/// Paths are types of their own, so that a front end can find every file that a stage will touch.
struct InputPath : std::filesystem::path {};
struct OutputPath : std::filesystem::path {};
struct OutputFolder : std::filesystem::path {};

/// Structured data, given as it is or as the path of a file that holds it.
struct Document {
  Json given;
};

/// The declaration of an option. Stages often give the first members by position, so their order matters.
struct Option {
  std::string name;         ///< With underscores. The command line shows dashes.
  std::string placeholder;  ///< Stands for the value in help, and gives its unit, such as "MM".
  std::string help;         ///< A sentence without its full stop.
  double least = -std::numeric_limits<double>::max();  ///< The inclusive range of each number.
  double most = std::numeric_limits<double>::max();
  size_t count = 0;                  ///< How many numbers a list must have. Zero allows any.
  std::vector<std::string> choices;  ///< If there are none, any text is allowed.
  bool is_required = false;
  bool is_key = false;  ///< It is a key within a document, so errors do not spell it as a flag.

  // Filled in from the member that holds the value.
  OptionType type = OptionType::text;
  Json fallback;  ///< The default, or null if there is none.
};

// Each throws InputError, naming the option and what it takes.
void parse_option(const Option& option, const Json& given, bool& value);
void parse_option(const Option& option, const Json& given, int64_t& value);
void parse_option(const Option& option, const Json& given, double& value);
void parse_option(const Option& option, const Json& given, std::string& value);
void parse_option(const Option& option, const Json& given, std::vector<double>& value);
void parse_option(const Option& option, const Json& given, Vec3d& value);
void parse_option(const Option& option, const Json& given, std::filesystem::path& value);
void parse_option(const Option& option, const Json& given, Document& value);

template <class T>
void parse_option(const Option& option, const Json& given, std::vector<T>& values) {
  values.clear();
  for (const Json& item : given.is_array() ? given : Json::array({given}))
    parse_option(option, item, values.emplace_back());
}

template <class T>
void parse_option(const Option& option, const Json& given, std::optional<T>& value) {
  parse_option(option, given, value.emplace());
}

// Each sets the option's type and default from the initial value of the member that holds it.
void describe_option(Option& option, bool fallback);
void describe_option(Option& option, int64_t fallback);
void describe_option(Option& option, double fallback);
void describe_option(Option& option, const std::string& fallback);
void describe_option(Option& option, const std::vector<double>& fallback);
void describe_option(Option& option, Vec3d fallback);
void describe_option(Option& option, const Document& fallback);
void describe_option(Option& option, const InputPath& fallback);
void describe_option(Option& option, const OutputPath& fallback);
void describe_option(Option& option, const OutputFolder& fallback);
void describe_option(Option& option, const std::vector<std::string>& fallback);
void describe_option(Option& option, const std::vector<InputPath>& fallback);

template <class T>
void describe_option(Option& option, const std::optional<T>& /*fallback*/) {
  describe_option(option, T{});
  option.fallback = nullptr;
}

/// Throws InputError if `given` is no object, has a name that is not among `options`, or lacks a required
/// one.
void check_option_names(const std::vector<Option>& options, const Json& given);

/// How messages name the option: "--keep-largest" for a flag, and "'radius'" for a key.
std::string flag_name(const Option& option);

/// Returns " Did you mean 'x'?" for the nearest of `known` by edit distance, or "" if none is near.
std::string suggestion(const std::string& name, const std::vector<std::string>& known);

/// Writes JSON on one line. A path need not be UTF-8, so invalid bytes are replaced, not refused.
inline std::string to_text(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Adding zero turns -0 into 0, which is what people expect to read.
inline Json to_json_array(Vec3d v) { return {v.x + 0.0, v.y + 0.0, v.z + 0.0}; }

}  // namespace kigata
