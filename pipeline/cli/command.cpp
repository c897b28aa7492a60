#include "pipeline/cli/command.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <list>

#include "host/support/errors.h"
#include "pipeline/stages/stages.h"

namespace kigata::cli {
namespace {

struct GlobalOptions {
  bool json = false;
  std::optional<int64_t> threads;
  std::string device = "auto";
  std::string memory;
};

OptionTable<GlobalOptions> global_options() {
  return OptionTable<GlobalOptions>()
      .add(&GlobalOptions::json, {"json", "", "Print the report as one JSON object"})
      .add(&GlobalOptions::threads, {"threads", "N", "Threads to use. Default: all", 1, 4096})
      .add(&GlobalOptions::device, {.name = "device",
                                    .placeholder = "NAME",
                                    .help = "Where kernels run",
                                    .choices = {"auto", "cpu", "cuda"}})
      .add(&GlobalOptions::memory,
           {"memory", "SIZE",
            "Most memory for voxels and meshes, such as 512M. Default: 3/4 of what is free"});
}

std::string help_for(const Option& option) {
  std::string help = option.help;
  if (!option.choices.empty()) help += fmt::format(". One of: {}", fmt::join(option.choices, ", "));
  if (option.fallback.is_null() || option.type == OptionType::flag) return help;
  const auto plain = [](const Json& value) {
    return value.is_string() ? value.get<std::string>() : fmt::format("{}", value.get<double>());
  };
  std::vector<std::string> values;
  for (const Json& value : option.fallback) values.push_back(plain(value));
  return fmt::format("{}. Default: {}", help, fmt::join(values, ","));
}

/// Adds `option` to `app`, to be stored in `values` when it is given.
void bind_option(CLI::App& app, const Option& option, const std::string& spelling, const std::string& group,
                 Json& values) {
  CLI::Option* bound = nullptr;
  const auto store = [&values, name = option.name](const auto& value) { values[name] = value; };
  if (option.type == OptionType::flag) {
    bound = app.add_flag_function(spelling, [store](int64_t count) { store(count > 0); }, help_for(option));
  } else if (option.type == OptionType::input_paths) {
    bound = app.add_option_function<std::vector<std::string>>(spelling, store, help_for(option));
  } else if (option.type == OptionType::texts || (option.type == OptionType::numbers && option.count == 0)) {
    bound = app.add_option_function<std::vector<std::string>>(spelling, store, help_for(option))
                ->allow_extra_args(false);
  } else {
    bound = app.add_option_function<std::string>(spelling, store, help_for(option));
  }
  bound->type_name(spelling.starts_with('-') ? option.placeholder : "")->group(group);
}

/// One stage as a command, and the values given for each of its steps.
class Subcommand {
 public:
  Subcommand(CLI::App& parent, const Stage& stage)
      : stage_(stage), app_(*parent.add_subcommand(stage.name, stage.summary)) {
    if (stage.input != Kind::nothing) {
      const bool takes_volume = stage.input != Kind::mesh;
      app_.add_option("INPUT", input_,
                      !takes_volume ? "A mesh, points or a lattice" : "A file, or a DICOM folder or archive")
          ->required()
          ->type_name("");
      if (takes_volume) bind_all(find_stage("read").options, "Reading volumes", read_);
    }
    for (const Option& option : stage.options)
      bind_option(app_, option, spelling_of(option), "Options", own_);
    if (passes_data_on()) bind_outputs();
    bind_all(global_options().options(), "Every command", global_);
    app_.footer(fmt::format("Examples:\n  {}", fmt::join(stage.examples, "\n  ")));
  }

  bool was_chosen() const { return app_.parsed(); }

  Command command() const {
    if (passes_data_on() && !stage_.is_report && !write_.contains("to") && !preview_.contains("to")) {
      throw NamedInputError("say where to write the result, with -o FILE.");
    }
    const GlobalOptions global = global_options().parse(global_);
    Command command{.input = input_,
                    .device = global.device == "auto"
                                  ? DeviceRequest::automatic
                                  : (global.device == "cpu" ? DeviceRequest::cpu : DeviceRequest::cuda),
                    .threads = static_cast<size_t>(global.threads.value_or(0)),
                    .wants_json = global.json};
    if (!global.memory.empty()) command.memory = parse_byte_count(global.memory);
    if (stage_.input != Kind::nothing) add_step(find_stage("read"), read_, command);
    add_step(stage_, own_, command);
    // Writing may use up a streamed mesh, so it is last.
    if (preview_.contains("to")) add_step(find_stage("preview"), preview_, command);
    if (write_.contains("to")) add_step(find_stage("write"), write_, command);
    return command;
  }

 private:
  bool passes_data_on() const { return stage_.output != Kind::nothing && stage_.output != Kind::file; }

  static std::string spelling_of(const Option& option) {
    if (option.name == "to") return "-o,--output";
    const bool is_input = option.type == OptionType::input_path || option.type == OptionType::input_paths;
    return option.is_required && is_input ? option.placeholder : flag_name(option);
  }

  static void add_step(const Stage& stage, const Json& values, Command& command) {
    if (stage.output == Kind::file && !values.contains("to"))
      throw NamedInputError("say where to write the result, with -o FILE.");
    command.steps.push_back(stage.configure(values));
    for (const Option& option : stage.options) {
      if (option.type == OptionType::output_path && values.contains(option.name))
        command.outputs.emplace_back(values[option.name].get<std::string>());
    }
  }

  void bind_all(const std::vector<Option>& options, const std::string& group, Json& values) {
    for (const Option& option : options) bind_option(app_, option, flag_name(option), group, values);
  }

  void bind_outputs() {
    for (const Option& option : find_stage("write").options)
      bind_option(app_, option, spelling_of(option), "Output", write_);
    for (const Option& option : find_stage("preview").options)
      bind_option(app_, option, option.name == "to" ? "--preview" : flag_name(option), "Output", preview_);
  }

  const Stage& stage_;
  CLI::App& app_;
  std::string input_;
  Json read_ = Json::object(), own_ = Json::object(), preview_ = Json::object(), write_ = Json::object(),
       global_ = Json::object();
};

/// Reading and writing are part of every command.
bool is_command(const Stage& stage) { return stage.name != "read" && stage.name != "write"; }

void check_command_name(const std::string& name) {
  std::vector<std::string> names;
  for (const Stage& stage : all_stages()) {
    if (is_command(stage)) names.push_back(stage.name);
  }
  if (name.starts_with('-') || std::ranges::count(names, name) > 0) return;
  throw NamedInputError("there is no command '{}'.{} 'kigata --help' lists them.", name,
                        suggestion(name, names));
}

}  // namespace

std::optional<Command> parse_command(int count, const char* const* arguments) {
  CLI::App app("Closed meshes and measurements from CT volumes and 3D scans. Not a certified medical device.",
               "kigata");
  app.require_subcommand(1);
  app.set_version_flag("--version", "kigata " KIGATA_VERSION);
  app.get_formatter()->column_width(34);
  app.footer(
      "Example:\n  kigata surface study/ --iso=bone -o skull.stl --preview skull.png\n\n'kigata COMMAND "
      "--help' has each command's options and examples.");
  std::list<Subcommand> subcommands;
  for (const Stage& stage : all_stages()) {
    if (is_command(stage)) subcommands.emplace_back(app, stage);
  }
  if (count > 1) check_command_name(arguments[1]);
  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw NamedInputError("{}. See 'kigata {}--help'.", error.what(),
                          app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ");
  }
  return std::ranges::find_if(subcommands, &Subcommand::was_chosen)->command();
}

}  // namespace kigata::cli
