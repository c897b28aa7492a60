#include "pipeline/batch/recipe.h"

#include <set>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/text/text.h"
#include "pipeline/batch/fingerprint.h"
#include "pipeline/batch/stage_order.h"
#include "pipeline/core/document.h"
#include "pipeline/core/toml.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

std::optional<std::filesystem::path> file_named(const Option& option, const Json& value) {
  if (option.type == OptionType::document) return file_of({value});
  return option.type == OptionType::input_path && value.is_string() ? std::optional(value.get<std::string>())
                                                                    : std::nullopt;
}

Json options_of(Json entry) {
  entry.erase("use");
  return entry;
}

class RecipeChecker {
 public:
  RecipeChecker(std::filesystem::path path, TomlLines lines)
      : path_(std::move(path)), lines_(std::move(lines)) {}

  void check(size_t index, Json& entry) {
    place_ = fmt::format("/stage/{}", index);
    const Stage* stage = nullptr;
    at("use", [&] {
      if (!entry.is_object() || !entry.value("use", Json()).is_string())
        throw InputError("say which stage this is, as in use = \"surface\".");
      stage = &find_stage(entry["use"].get<std::string>());
      if (stage->input == Kind::nothing)
        throw InputError("'{}' does not work on one input, so it is only a command.", stage->name);
      order_.append(*stage);
    });
    for (auto&& [key, value] : entry.items()) {
      if (key != "use") at(key, [&, &key = key, &value = value] { check_option(*stage, key, value); });
    }
    try {
      stage->configure(options_of(entry));
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      const auto culprit = std::ranges::find_if(
          stage->options, [&](const Option& option) { return message.starts_with(flag_name(option) + " "); });
      at(culprit != stage->options.end() && entry.contains(culprit->name) ? culprit->name : "use",
         [] { throw; });
    }
  }

 private:
  void at(const std::string& key, const std::function<void()>& work) {
    const auto line = lines_.contains(place_ + "/" + key) ? lines_[place_ + "/" + key] : lines_[place_];
    within(fmt::format("{}, line {}", path_.string(), line), work);
  }

  void check_option(const Stage& stage, const std::string& key, Json& value) {
    std::vector<Option> options = stage.options;
    for (Option& option : options) option.is_required = false;
    check_option_names(options, {{key, value}});
    const Option& option = *std::ranges::find(options, key, &Option::name);
    if (const auto file = file_named(option, value)) {
      const std::filesystem::path whole = std::filesystem::absolute(path_.parent_path() / *file);
      naming_file(whole.string(), [&] { return InputFile(whole).size(); });
      value = whole.string();
    }
    if (option.type == OptionType::document) use_document({value}, key, [](const Json& /*parsed*/) {});
    if ((option.type != OptionType::output_path && option.type != OptionType::output_folder) ||
        !value.is_string())
      return;
    if (value.get<std::string>().find("{name}") == std::string::npos)
      throw InputError("'{}' needs {{name}} in it, or every input would write to the same place.", key);
    if (!outputs_.insert(value.get<std::string>()).second)
      throw InputError("an earlier stage writes there too.");
  }

  std::filesystem::path path_;
  TomlLines lines_;
  std::string place_;
  StageOrder order_;
  std::set<std::string> outputs_;
};

}  // namespace

Json read_recipe(const std::filesystem::path& path) {
  TomlLines lines;
  Json stages;
  within(path.string(), [&] {
    if (extension_of(path) != ".toml") throw InputError("the pipeline comes first, and is a .toml file.");
    const Json file = parse_toml(read_text(path), &lines);
    for (const auto& [key, value] : file.items()) {
      if (key == "version" && value != 1)
        throw InputError("this Kigata reads pipelines of version 1. Update Kigata.");
      if (key != "stage" && key != "version")
        throw InputError("line {} has '{}' outside any [[stage]].{}", lines["/" + key], printable(key),
                         suggestion(key, {"stage"}));
    }
    stages = file.value("stage", Json());
    if (!stages.is_array() || stages.empty()) throw InputError("it has no [[stage]].");
  });
  RecipeChecker checker(path, std::move(lines));
  for (size_t i = 0; i < stages.size(); ++i) checker.check(i, stages[i]);
  return stages;
}

std::vector<Step> steps_of(const Json& recipe) {
  std::vector<Step> steps;
  const Kind first = find_stage(recipe.at(0).at("use").get<std::string>()).input;
  if (first != Kind::file && first != Kind::nothing)
    steps.push_back(find_stage("read").configure(Json::object()));
  for (const Json& entry : recipe)
    steps.push_back(find_stage(entry.at("use").get<std::string>()).configure(options_of(entry)));
  return steps;
}

std::string recipe_key(const Json& recipe) {
  std::string text = KIGATA_VERSION + to_text(recipe);
  for (const Json& entry : recipe) {
    for (const Option& option : find_stage(entry.at("use").get<std::string>()).options) {
      if (const auto file = file_named(option, entry.value(option.name, Json()))) text += content_hash(*file);
    }
  }
  return hash_of_text(text);
}

}  // namespace kigata
