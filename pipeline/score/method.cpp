#include "pipeline/score/method.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <optional>
#include <sstream>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "pipeline/batch/fingerprint.h"

namespace kigata::score {
namespace {

constexpr std::array placeholders{"{scan}",      "{template}",           "{output}", "{stem}",
                                  "{landmarks}", "{template_landmarks}", "{threads}"};

bool has_only(std::string_view text, std::string_view punctuation) {
  return std::ranges::all_of(text, [&](char c) {
    return std::isalnum(static_cast<uint8_t>(c)) != 0 || punctuation.find(c) != std::string_view::npos;
  });
}

std::vector<std::string> split_command(std::string_view text) {
  std::vector<std::string> words;
  bool is_in_word = false;
  char quote = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (quote == 0 && std::isspace(static_cast<uint8_t>(c)) != 0) {
      is_in_word = false;
      continue;
    }
    if (!is_in_word) words.emplace_back();
    is_in_word = true;
    const char next = i + 1 < text.size() ? text[i + 1] : '\0';
    if (c == '\\' && next != 0 && (quote == 0 || (quote == '"' && (next == '"' || next == '\\')))) {
      words.back() += text[++i];
    } else if (quote == 0 ? c == '\'' || c == '"' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else if (quote == 0 && std::string_view("|&;<>").find(c) != std::string_view::npos) {
      throw InputError("no shell reads the command, so '{}' would mean nothing. Put such steps in a script.",
                       c);
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) throw InputError("a {} is not closed.", quote);
  return words;
}

/// In the text of a script, as after `sh -c` or `python -c`, a file's name would be read as code.
void check_placeholders(const std::string& word) {
  std::string rest = word;
  for (const char* const placeholder : placeholders) replace_all(rest, placeholder, "");
  if (rest != word && !has_only(rest, "_-=./:,+")) {
    throw InputError(
        R"(a placeholder is inside the text '{}', where a file's name could be taken for code. Pass it as )"
        R"(a word of its own, as in: sh -c 'fit "$1" "$2"' sh {{scan}} {{output}})",
        printable(word));
  }
  if (rest.size() > 2 && rest.starts_with('{') && rest.ends_with('}') && has_only(rest, "{}_"))
    throw InputError("{} is no placeholder. They are {}.", printable(rest), fmt::join(placeholders, ", "));
}

/// As `execvp` would find it.
std::optional<std::filesystem::path> find_program(const std::string& name) {
  const char* const listed = name.find('/') == std::string::npos ? std::getenv("PATH") : ".";
  std::istringstream folders(listed != nullptr ? listed : "/bin:/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::filesystem::path path = std::filesystem::path(folder) / name;
    if (std::error_code none; std::filesystem::is_regular_file(path, none) && access(path.c_str(), X_OK) == 0)
      return path;
  }
  return std::nullopt;
}

void check_command(const Method& method) {
  if (!method.uses("{output}") && !method.uses("{stem}"))
    throw InputError("the command must be told where to write its mesh: put {{output}} in it.");
  if (!find_program(method.words[0]))
    throw InputError("there is no program '{}' that can be run. Check its path.",
                     printable(method.words[0], 200));
}

}  // namespace

Method Method::parse(Kind kind, const std::string& given) {
  constexpr size_t longest_name = 40;
  const size_t equals = std::min(given.find('='), given.size());
  Method method{given.substr(0, equals), kind, {}};
  if (method.name.empty() || method.name.size() > longest_name || !has_only(method.name, "_-.") ||
      !has_only(method.name.substr(0, 1), "")) {
    throw NamedInputError("'{}' needs a short name of letters and digits in front, as in 'mine={}'.",
                          printable(given), printable(given));
  }
  const std::string text = given.substr(std::min(equals + 1, given.size()));
  naming_file("method " + method.name, [&] {
    if (kind == Kind::results) {
      if (std::error_code none; !std::filesystem::is_directory(text, none))
        throw InputError("'{}' is no folder. Give the results as NAME=FOLDER.", printable(text, 200));
      method.words = {text};
      return;
    }
    method.words = split_command(text);
    std::ranges::for_each(method.words, check_placeholders);
    if (kind == Kind::command) check_command(method);
  });
  return method;
}

Method Method::from_json(const Json& stored) {
  return {stored.at("name").get<std::string>(), stored.at("kind").get<Kind>(),
          stored.at("words").get<std::vector<std::string>>()};
}

bool Method::uses(const std::string& placeholder) const {
  return kind != Kind::results && std::ranges::any_of(words, [&](const std::string& word) {
           return word.find(placeholder) != std::string::npos;
         });
}

std::vector<std::string> Method::filled(const std::map<std::string, std::string>& values) const {
  std::vector<std::string> result;
  for (std::string_view rest : words) {
    std::string& word = result.emplace_back();
    while (!rest.empty()) {
      const auto found =
          std::ranges::find_if(values, [&](const auto& value) { return rest.starts_with(value.first); });
      word += found == values.end() ? rest.substr(0, 1) : found->second;
      rest.remove_prefix(found == values.end() ? 1 : found->first.size());
    }
  }
  return result;
}

std::string Method::fingerprint() const {
  std::string text = to_text(to_json()) + hash_of_file("/proc/self/exe");
  if (kind == Kind::command) text += hash_of_file(find_program(words[0]).value_or(words[0]));
  for (const std::string& word : words) {
    const std::string value = word.starts_with('-') ? word.substr(word.find('=') + 1) : word;
    if (std::error_code none; std::filesystem::is_regular_file(value, none)) text += hash_of_file(value);
  }
  return hash_of_text(text);
}

}  // namespace kigata::score
