// A stage is declared once, and every front end is built from the declarations.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "pipeline/core/data.h"
#include "pipeline/core/option_table.h"

namespace kigata {

struct StageInfo {
  std::string name;
  std::string summary;
  Kind input = Kind::mesh;
  Kind output = Kind::mesh;
  bool is_report = false;  ///< Its report is the result, so its output need not be written.
  std::vector<std::string> examples;
};

/// A stage with its options checked and bound.
struct Step {
  std::string name;
  std::function<Data(Data, Context&)> run;
};

struct Stage : StageInfo {
  std::vector<Option> options;
  std::function<Step(const Json&)> configure;  ///< Throws InputError for a bad option, before any work.
};

/// If `Values` has a member `check()`, it is called to refuse options that do not go together.
template <class Values>
Stage declare_stage(const StageInfo& info, const OptionTable<Values>& table,
                    Data (*run)(Data, const Values&, Context&)) {
  const auto configure = [table, run, name = info.name](const Json& given) {
    const Values values = table.parse(given);
    if constexpr (requires { values.check(); }) values.check();
    return Step{name,
                [values, run](Data data, Context& context) { return run(std::move(data), values, context); }};
  };
  return {info, table.options(), configure};
}

/// Passes `context.input` through the steps, and times each.
Data run_steps(const std::vector<Step>& steps, Context& context);

/// Adds `warnings`, `device` and `timings_ms`.
Json with_run_fields(Json report, const Context& context);

}  // namespace kigata
