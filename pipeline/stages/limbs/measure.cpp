#include <fmt/chrono.h>
#include <sys/stat.h>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "pipeline/stages/common/output_names.h"
#include "pipeline/stages/limbs/visit.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

/// "z", "-y" or three numbers.
std::optional<Vec3d> direction_from(std::string text, const char* flag) {
  if (text.empty()) return std::nullopt;
  const size_t axis = std::string_view("xyz").find(lower_case(text).back());
  if (axis != std::string_view::npos &&
      (text.size() == 1 || (text.size() == 2 && (text[0] == '-' || text[0] == '+')))) {
    return Vec3d{axis == 0 ? 1.0 : 0, axis == 1 ? 1.0 : 0, axis == 2 ? 1.0 : 0} * (text[0] == '-' ? -1 : 1);
  }
  std::ranges::replace(text, ',', ' ');
  const std::vector<double> numbers = to_numbers(text).value_or(std::vector<double>());
  if (numbers.size() != 3 || !(length(Vec3d{numbers[0], numbers[1], numbers[2]}) > 0))
    throw NamedInputError("{} takes an axis such as z or -y, or a direction X,Y,Z.", flag);
  return normalized(Vec3d{numbers[0], numbers[1], numbers[2]});
}

struct MeasureOptions {
  OutputFolder to;
  std::vector<double> between, girth_at;
  std::vector<std::string> at;
  bool tapes = false;
  std::string date;
  std::string unit, up, front;
  std::optional<double> floor;
  std::string method = "default";
  std::string subdivision = "loop";
  InputPath template_path, landmarks;

  FrameHints hints() const {
    const auto* const named =
        std::ranges::find(scan_units, unit, &std::pair<std::string_view, double>::first);
    return {unit.empty() ? std::nullopt : std::optional(named->second), direction_from(up, "--up"),
            direction_from(front, "--front"), floor};
  }

  SheetOptions for_sheet() const {
    SheetOptions options{{}, heights_between(between), girth_at};
    std::ranges::transform(at, std::back_inserter(options.overrides), parse_override);
    return options;
  }

  void check() const {
    for_sheet();
    if (tapes && to.empty()) throw NamedInputError("--tapes writes files, so give -o DIR too.");
    if (hints().floor && up.empty())
      throw NamedInputError("--floor is a coordinate along the up axis, so give --up too.");
    if (!date.empty() && !parse_date(date))
      throw NamedInputError("--date takes a day such as 2026-03-31, not '{}'.", printable(date));
  }
};

std::string day_of_last_change(const std::filesystem::path& path) {
  struct stat status{};
  stat(path.c_str(), &status);
  return fmt::format("{:%F}", fmt::localtime(status.st_mtime));
}

void warn_of_doubts(const Sheet& sheet, Feedback& feedback) {
  const auto warn = [&](const std::string& what, const std::string& doubt) {
    if (!doubt.empty()) feedback.warn(fmt::format("{} was not measured: {}.", what, doubt));
  };
  for (size_t side = 0; side < 2; ++side) {
    const LegSheet& leg = sheet.legs[side];
    for (const Reading& reading : leg.points)
      warn(fmt::format("The {} {}", side_names[side], reading.name), reading.turn.doubt);
    for (const Reading& reading : leg.extra)
      warn(fmt::format("The {} girth at {} mm", side_names[side], *reading.height), reading.turn.doubt);
    warn(fmt::format("The {} volume", side_names[side]), leg.volume.doubt);
    if (leg.between)
      warn(fmt::format("The {} volume between the given heights", side_names[side]), leg.between->doubt);
  }
  for (const Reading& reading : sheet.trunk) warn(reading.name, reading.turn.doubt);
}

Json summary_of(const Json& report) {
  Json summary = {{"date", report["date"]}, {"assumed", report["assumed"]}};
  const Json& legs = report["legs"];
  for (const auto& [name, point] : legs["left"]["points"].items()) {
    Json& row = summary["points"].emplace_back(Json{{"point", name}});
    for (const std::string side : side_names) {
      for (const std::string what : {"girth_mm", "height_mm"})
        row[fmt::format("{}_{}", side, what)] = legs[side]["points"][name][what];
    }
  }
  for (const auto& [side, leg] : legs.items()) {
    for (const Json& extra : leg.value("girths", Json()))
      summary["girths"].push_back(
          {{"leg", side}, {"height_mm", extra["height_mm"]}, {"girth_mm", extra["girth_mm"]}});
    for (const Json& volume : {leg, leg.value("between", Json())}) {
      if (volume.is_null()) continue;
      Json& row = summary["volumes"].emplace_back(Json{{"leg", side}});
      for (const char* key : {"from_mm", "to_mm", "volume_ml", "cone_volume_ml"}) row[key] = volume[key];
    }
  }
  for (const char* key : {"excess", "fit", "outputs"}) {
    if (report.contains(key)) summary[key] = report[key];
  }
  return summary;
}

Data run_measure(Data data, const MeasureOptions& options, Context& context) {
  // A mesh as it was read keeps its own units, which are the scan's coordinates.
  const Mesh scan = std::holds_alternative<Mesh>(data) ? std::get<Mesh>(std::move(data))
                                                       : take_mesh_or_points(std::move(data), context);
  const BodyFitOptions fit{options.hints(), options.template_path, options.method == "paper",
                           options.subdivision == "loop" ? TriangleScheme::loop : TriangleScheme::butterfly,
                           options.landmarks.empty() ? Landmarks() : read_landmarks(options.landmarks)};
  const FittedBody body = fit_body(scan, fit, context.job);
  const Tape tape(body);
  const Sheet sheet = measure_legs(body, tape, options.for_sheet());
  warn_of_doubts(sheet, context.job.feedback);
  context.report.update(visit_report(
      body, sheet, fit.hints, options.date.empty() ? day_of_last_change(context.input) : options.date));
  if (!options.to.empty()) {
    const Feedback::Timer timer(context.job.feedback, "write");
    const std::filesystem::path folder = output_folder(options.to, context);
    write_visit(folder, body, tape, sheet, context);
    if (options.tapes) write_tapes(folder, body, sheet, context);
  }
  context.summary = summary_of(context.report);
  return {};
}

OptionTable<MeasureOptions> measure_options() {
  return OptionTable<MeasureOptions>()
      .add(&MeasureOptions::to, {"to", "DIR", "The folder for the sheet, its tables and the fitted mesh"})
      .add(&MeasureOptions::between, between_option())
      .add(&MeasureOptions::at,
           {"at", "NAME=HEIGHT",
            "Put a point at a height in mm, or at X,Y,Z of the scan. NAME may start with left. or right."})
      .add(&MeasureOptions::girth_at,
           {"girth_at", "HEIGHT", "One more girth of each leg. May be repeated", 1, 1500})
      .add(&MeasureOptions::tapes,
           {"tapes", "", "Also write the tapes' lines and the scan's points, for a viewer"})
      .add(&MeasureOptions::date,
           {"date", "YYYY-MM-DD", "The day of the visit. Default: that of the scan's file"})
      .add(&MeasureOptions::unit, {.name = "unit",
                                   .placeholder = "UNIT",
                                   .help = "The scan's unit, if it is not to be found",
                                   .choices = {"mm", "cm", "dm", "m", "in"}})
      .add(&MeasureOptions::up, {"up", "AXIS", "Which way is up in the scan, such as z, -y or X,Y,Z"})
      .add(&MeasureOptions::front, {"front", "AXIS", "Which way the patient faces"})
      .add(&MeasureOptions::floor, {"floor", "H", "The floor's coordinate along --up"})
      .add(&MeasureOptions::method, {.name = "method",
                                     .placeholder = "NAME",
                                     .help = "How to fit; 'paper' is Hiraoka's",
                                     .choices = {"default", "paper"}})
      .add(&MeasureOptions::subdivision, {.name = "subdivision",
                                          .placeholder = "NAME",
                                          .help = "How the template is refined",
                                          .choices = {"loop", "butterfly"}})
      .add(&MeasureOptions::template_path, {"template", "MESH", "Your own template"})
      .add(&MeasureOptions::landmarks,
           {"landmarks", "JSON", "Where some of the template's landmarks are in the scan"});
}

}  // namespace

Stage measure_stage() {
  return declare_stage({.name = "measure",
                        .summary = "Measure a body scan's legs for stockings and volumes",
                        .output = Kind::nothing,
                        .is_report = true,
                        .examples = {"kigata measure scan.ply -o visit/",
                                     "kigata measure scan.obj --between 150:550 --at G=700 --at left.C=340"}},
                       measure_options(), run_measure);
}

}  // namespace kigata
