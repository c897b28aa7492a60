// The `sculpt` stage: edits a subdivision cage by a list of handles, or by a stylus on standard input.
#include <iostream>

#include "host/base/feedback/errors.h"
#include "pipeline/core/document.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/modelling/cage_data.h"
#include "pipeline/stages/modelling/stylus_protocol.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct SculptOptions {
  std::optional<Document> edits;
  bool stylus = false;
  std::optional<double> radius, tolerance;
  std::vector<double> pin;
  int64_t levels = SculptSettings{}.levels;
  std::string method = "exact";
  HapticSettings feel;

  void check() const {
    if (!edits && !stylus) throw NamedInputError("say what to change, with --edits JSON or --stylus.");
    if (pin.size() % 6 != 0) throw NamedInputError("--pin takes two corners of a box: X,Y,Z:X,Y,Z.");
  }

  SculptSettings settings() const {
    SculptSettings chosen{method == "exact" ? SculptMethod::exact
                                            : (method == "paper" ? SculptMethod::paper : SculptMethod::limit),
                          radius,
                          tolerance,
                          static_cast<int>(levels),
                          {}};
    for (size_t i = 0; i < pin.size(); i += 6) chosen.pins.push_back(box_from(std::span(pin).subspan(i)));
    return chosen;
  }
};

Handle parse_handle(const Json& given) {
  const auto point = [](const char* name) {
    return Option{.name = name, .placeholder = "[X,Y,Z]", .least = -1e12, .most = 1e12, .is_required = true};
  };
  return OptionTable<Handle>()
      .add(&Handle::at, point("at"))
      .add(&Handle::to, point("to"))
      .add(&Handle::radius, {"radius", "", "", 1e-9, 1e9})
      .as_keys()
      .parse(given);
}

/// Groups the edits into steps, whose handles move together. Consecutive edits are one step, and so is a
/// nested list of them. A step without handles stands for "undo".
std::vector<std::vector<Handle>> parse_steps(const Json& given) {
  const Json items = given.is_array() ? given : Json::array({given});
  std::vector<std::vector<Handle>> steps;
  for (size_t i = 0; i < items.size(); ++i) {
    within(fmt::format("edit {}", i + 1), [&] {
      if (i == 0 || !items[i].is_object() || !items[i - 1].is_object()) steps.emplace_back();
      if (items[i] == "undo") return;
      for (const Json& edit : items[i].is_array() ? items[i] : Json::array({items[i]}))
        steps.back().push_back(parse_handle(edit));
      if (steps.back().empty()) throw InputError("it is empty.");
    });
  }
  return steps;
}

Residual apply_steps(Sculptor& sculptor, const std::vector<std::vector<Handle>>& steps) {
  std::vector<Residual> residuals{{}};  // The largest so far, for each step that stands.
  for (const std::vector<Handle>& handles : steps) {
    if (!handles.empty()) {
      residuals.push_back(larger(sculptor.edit(handles), residuals.back()));
    } else if (sculptor.undo()) {
      residuals.pop_back();
    } else {
      throw InputError("there is no edit to undo.");
    }
  }
  return residuals.back();
}

Data run_sculpt(Data data, const SculptOptions& options, Context& context) {
  if (options.stylus && !context.has_console)
    throw NamedInputError("--stylus works only on the command line.");
  std::vector<std::vector<Handle>> steps;
  if (options.edits)
    use_document(*options.edits, "--edits", [&](const Json& given) { steps = parse_steps(given); });
  Sculptor sculptor(take_cage(std::move(data), context), options.settings());
  Residual residual = apply_steps(sculptor, steps);
  if (options.stylus) {
    Stylus stylus(sculptor, options.feel);
    context.report["stylus"] = serve_stylus(stylus, std::cin, std::cout, context.job.feedback);
    residual = larger(residual, stylus.largest_residual());
  }
  context.report.update({{"residual", residual.largest()},
                         {"residual_percent", 100 * residual.largest() / sculptor.diagonal()},
                         {"handles_off_by", residual.handles},
                         {"far_parts_moved_by", residual.far},
                         {"tolerance", sculptor.tolerance()},
                         {"levels_added", sculptor.levels_added()},
                         {"vertices", sculptor.cage().points.size()},
                         {"faces", sculptor.cage().face_count()}});
  if (residual.largest() > sculptor.tolerance()) {
    context.job.feedback.warn(
        fmt::format("This cage cannot follow the edit: the residual is {:.3g}, and the tolerance {:.3g}. "
                    "Allow more --levels, give a larger "
                    "--radius, or move close handles alike.",
                    residual.largest(), sculptor.tolerance()));
  }
  return mesh_from(sculptor.cage());
}

}  // namespace

Stage sculpt_stage() {
  return declare_stage(
      {.name = "sculpt",
       .summary = "Reshape a subdivision cage by dragging points of its surface",
       .examples =
           {R"(kigata sculpt socket.obj -o new.obj --edits '[{"at": [40,0,90], "to": [46,0,90], "radius": 30}]')",
            "driver | kigata sculpt socket.obj -o new.obj --stylus --friction 0.2"}},
      OptionTable<SculptOptions>()
          .add(&SculptOptions::edits,
               {"edits", "JSON", "Points of the surface and where they go, or their file"})
          .add(&SculptOptions::radius,
               {"radius", "MM", "How far the surface follows a handle. Default: 15% of the diagonal", 1e-9,
                1e9})
          .add(&SculptOptions::pin,
               {"pin", "X,Y,Z:X,Y,Z", "A box in which the surface stays. May be repeated", -1e12, 1e12})
          .add(&SculptOptions::tolerance,
               {"tolerance", "MM", "The residual to allow. Default: 0.1% of the diagonal", 1e-12, 1e9})
          .add(&SculptOptions::levels,
               {"levels", "N", "How often the cage may be subdivided to meet the tolerance", 0, 10})
          .add(&SculptOptions::method, {.name = "method",
                                        .placeholder = "NAME",
                                        .help = "How the cage is found",
                                        .choices = {"exact", "paper", "limit"}})
          .add(&SculptOptions::stylus,
               {"stylus", "", "Answer stylus positions on standard input with forces"})
          .include(&SculptOptions::feel,
                   OptionTable<HapticSettings>()
                       .add(&HapticSettings::stiffness,
                            {"stiffness", "N/MM", "Of the surface under the stylus", 0, 1e6})
                       .add(&HapticSettings::friction, {"friction", "RATIO", "Coulomb's coefficient", 0, 10})
                       .add(&HapticSettings::force_limit,
                            {"force_limit", "N", "The most force on the stylus", 0, 1e6})
                       .add(&HapticSettings::drag_stiffness,
                            {"drag_stiffness", "N/MM", "Of the spring while dragging", 0, 1e6})),
      run_sculpt);
}

}  // namespace kigata
