#include "pipeline/cli/command.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <list>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "pipeline/cli/completion.h"
#include "pipeline/cli/run_command.h"
#include "pipeline/cli/score_command.h"
#include "pipeline/cli/server_commands.h"
#include "pipeline/score/trial.h"
#include "pipeline/stages/stages.h"

namespace kigata::cli {
namespace {

struct GlobalOptions {
  bool json = false;
  RunOptions general;
};

OptionTable<GlobalOptions> global_options() {
  return OptionTable<GlobalOptions>()
      .add(&GlobalOptions::json, {"json", "", "Print the report as one JSON object"})
      .include(&GlobalOptions::general, run_options());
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

std::string spelling_of(const Option& option) {
  if (option.name == "to") return "-o,--output";
  if (option.name == "data" || option.name == "template") return flag_name(option);
  if (option.name == "name") return option.placeholder;
  const bool is_input = option.type == OptionType::input_path || option.type == OptionType::input_paths;
  return option.is_required && is_input ? option.placeholder : flag_name(option);
}

void bind_all(CLI::App& app, const std::vector<Option>& options, const std::string& group, Json& values) {
  for (const Option& option : options) bind_option(app, option, spelling_of(option), group, values);
}

/// A pipeline's recipe is a list of stages, and a method's is an object.
void work_by_recipe(const Item& item, const Ledger& ledger, const Resources& resources) {
  ledger.recipe().is_array() ? run_item(item, ledger, resources) : score::run_trial(item, ledger, resources);
}

/// `run` and `score`, and `run-task` for the Slurm tasks that they start.
class RunCommands {
 public:
  explicit RunCommands(CLI::App& parent)
      : run_(*parent.add_subcommand("run", "Put many inputs through a pipeline of stages")),
        score_(*parent.add_subcommand("score", "Compare fitting methods on a collection of scans")),
        task_(*parent.add_subcommand("run-task")) {
    bind_all(run_, run_command_options().options(), "Options", own_);
    run_.footer(
        "Examples:\n  kigata run bones.toml studies/ -o bones/\n  kigata run legs.toml 'scans/*.ply' -o "
        "legs/ --slurm --partition short");
    bind_all(score_, score_command_options().options(), "Options", own_);
    score_.footer(
        "Examples:\n  kigata score scans/ --template head.obj --fit default --fit 'paper=--method paper' -o "
        "scores/\n"
        "  kigata score scans/ --fit kigata --command 'mine=sh fit.sh {scan} {template} {output}' -o "
        "scores/");
    task_.group("")->add_option("PLAN", plan_)->required();
    task_.add_option("--task", task_number_)->required();
    task_.add_option("--jobs", task_options_.workers.jobs);
    task_.add_flag("--no-thumbnails", task_options_.no_thumbnails);
    for (CLI::App* app : {&run_, &score_, &task_})
      bind_all(*app, global_options().options(), "Every command", global_);
  }

  bool was_chosen() const { return run_.parsed() || score_.parsed() || task_.parsed(); }

  std::optional<Command> command() const {
    const GlobalOptions global = global_options().parse(global_);
    if (run_.parsed())
      return Command{.batch = run_command_options().parse(own_).batch(global.general),
                     .general = global.general,
                     .wants_json = global.json};
    if (score_.parsed())
      return Command{.scoring = score_command_options().parse(own_).scoring(global.general),
                     .general = global.general,
                     .wants_json = global.json};
    Resources resources = task_options_.resources(global.general);
    // Without control groups, a task sees all the cores of its node.
    const char* const cores = std::getenv("SLURM_CPUS_PER_TASK");
    resources.threads =
        std::min(resources.threads,
                 std::max<size_t>(to_number<uint64_t>(cores == nullptr ? "" : cores).value_or(1), 1));
    run_slurm_task(plan_, task_number_, work_by_recipe, resources);
    return std::nullopt;
  }

 private:
  CLI::App& run_;
  CLI::App& score_;
  CLI::App& task_;
  Json own_ = Json::object(), global_ = Json::object();
  std::string plan_;
  size_t task_number_ = 0;
  RunCommandOptions task_options_;
};

/// One stage as a command, and the values given for each of its steps.
class Subcommand {
 public:
  Subcommand(CLI::App& parent, const Stage& stage)
      : stage_(stage),
        app_(*parent.add_subcommand(stage.name.substr(stage.name.find(' ') + 1), stage.summary)) {
    if (stage.input != Kind::nothing) {
      const bool takes_volume = stage.input != Kind::mesh;
      app_.add_option("INPUT", input_,
                      !takes_volume ? "A mesh, points or a lattice" : "A file, or a DICOM folder or archive")
          ->required()
          ->type_name("");
      if (takes_volume) bind_all(app_, find_stage("read").options, "Reading volumes", read_);
    }
    bind_all(app_, stage.options, "Options", own_);
    if (passes_data_on()) bind_outputs();
    bind_all(app_, global_options().options(), "Every command", global_);
    app_.footer(fmt::format("Examples:\n  {}", fmt::join(stage.examples, "\n  ")));
  }

  bool was_chosen() const { return app_.parsed(); }

  Command command() const {
    if (passes_data_on() && !stage_.is_report && !write_.contains("to") && !preview_.contains("to")) {
      throw NamedInputError("say where to write the result, with -o FILE.");
    }
    const GlobalOptions global = global_options().parse(global_);
    Command command{.input = input_, .general = global.general, .wants_json = global.json};
    if (stage_.input != Kind::nothing) add_step(find_stage("read"), read_, command);
    add_step(stage_, own_, command);
    // Writing may use up a streamed mesh, so it is last.
    if (preview_.contains("to")) add_step(find_stage("preview"), preview_, command);
    if (write_.contains("to")) add_step(find_stage("write"), write_, command);
    return command;
  }

 private:
  bool passes_data_on() const { return stage_.output != Kind::nothing && stage_.output != Kind::file; }

  static void add_step(const Stage& stage, const Json& values, Command& command) {
    if (stage.output == Kind::file && !values.contains("to"))
      throw NamedInputError("say where to write the result, with -o FILE.");
    command.steps.push_back(stage.configure(values));
    for (const Option& option : stage.options) {
      if (option.type == OptionType::output_path && values.contains(option.name))
        command.outputs.emplace_back(values[option.name].get<std::string>());
    }
  }

  void bind_outputs() {
    bind_all(app_, find_stage("write").options, "Output", write_);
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

std::map<std::string, CommandWords> words_of(const CLI::App& app) {
  std::map<std::string, CommandWords> commands;
  for (const CLI::App* command :
       app.get_subcommands([](const CLI::App* each) { return !each->get_group().empty(); })) {
    CommandWords& words = commands[command->get_name()];
    for (const CLI::Option* option : command->get_options()) {
      for (const std::string& name : option->get_lnames()) words.flags.push_back("--" + name);
    }
    for (const CLI::App* inner : command->get_subcommands({}))
      words.choices[command->get_name()].push_back(inner->get_name());
    words.choices["--device"] = run_options().options()[1].choices;
  }
  for (const Stage& stage : all_stages()) {
    for (const Option& option : stage.options) {
      if (is_command(stage) && !option.choices.empty())
        commands[stage.name].choices[flag_name(option)] = option.choices;
    }
  }
  return commands;
}

void check_command_name(const CLI::App& app, const std::string& name) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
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
  RunCommands run(app);
  static const std::vector<Stage> for_server = server_commands();
  CLI::App& user = *app.add_subcommand("user", "Manage the server's users")->require_subcommand(1);
  user.footer(
      "Example:\n  kigata user list --data clinic/\n\n'kigata user COMMAND --help' has each command's "
      "options and examples.");
  for (const Stage& stage : for_server)
    subcommands.emplace_back(stage.name.starts_with("user ") ? user : app, stage);
  app.add_subcommand("stages", "List the stages and their options as JSON")->callback([] {
    fmt::print("{}\n", describe_stages(run_options().options()).dump(2));
  });
  app.add_subcommand("completion", "Print the script that completes commands in bash")->callback([&] {
    fmt::print("{}", completion_script(words_of(app)));
  });
  if (count > 1) check_command_name(app, arguments[1]);
  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw NamedInputError("{}. See 'kigata {}--help'.", error.what(),
                          app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ");
  }
  if (run.was_chosen()) return run.command();
  const auto chosen = std::ranges::find_if(subcommands, &Subcommand::was_chosen);
  return chosen == subcommands.end() ? std::nullopt : std::optional(chosen->command());
}

}  // namespace kigata::cli
