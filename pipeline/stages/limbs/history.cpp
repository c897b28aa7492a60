#include "host/base/feedback/errors.h"
#include "pipeline/core/csv.h"
#include "pipeline/stages/common/output_names.h"
#include "pipeline/stages/limbs/visit.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct HistoryOptions {
  std::vector<InputPath> visits;
  OutputPath to;
  std::vector<double> between;
  std::string affected;

  void check() const {
    heights_between(between);
    if (visits.empty()) throw NamedInputError("name the folders of some visits.");
    if (!to.empty() && !is_drawing_output(to))
      throw NamedInputError("{}: a chart is a .pdf, .svg or .png.", to.string());
  }
};

Data run_history(Data /*data*/, const HistoryOptions& options, Context& context) {
  std::vector<Visit> visits;
  std::ranges::transform(options.visits, std::back_inserter(visits), read_visit);
  const History history =
      compare_visits(std::move(visits), heights_between(options.between), options.affected);
  context.report.update(
      {{"from_mm", history.heights.low}, {"to_mm", history.heights.high}, {"affected", history.affected}});
  for (const HistoryRow& row : history.rows) {
    context.report["visits"].push_back({{"visit", row.name},
                                        {"date", row.date},
                                        {"left_ml", rounded(row.volumes[0])},
                                        {"right_ml", rounded(row.volumes[1])},
                                        {"left_change_percent", rounded(row.change_percent[0])},
                                        {"right_change_percent", rounded(row.change_percent[1])},
                                        {"excess_ml", rounded(row.excess)},
                                        {"excess_percent", rounded(row.excess_percent)},
                                        {"relative_change_percent", rounded(row.relative_change_percent)}});
  }
  if (options.to.empty()) return {};

  Json rows = context.report["visits"];
  for (Json& row : rows) row.update({{"from_mm", history.heights.low}, {"to_mm", history.heights.high}});
  const std::filesystem::path chart = output_path(options.to, context);
  const std::filesystem::path table = std::filesystem::path(chart).replace_extension(".csv");
  write_drawing(draw_history(history), chart);
  write_text_file(table, to_csv(rows));
  report_output(chart, context);
  report_output(table, context);
  return {};
}

}  // namespace

Stage history_stage() {
  return declare_stage(
      {.name = "history",
       .summary = "Chart leg volumes over visits",
       .input = Kind::nothing,
       .output = Kind::nothing,
       .is_report = true,
       .examples = {"kigata history march/ june/ -o volumes.pdf"}},
      OptionTable<HistoryOptions>()
          .add(&HistoryOptions::visits, {.name = "visits",
                                         .placeholder = "DIR",
                                         .help = "Folders that 'kigata measure' wrote",
                                         .is_required = true})
          .add(&HistoryOptions::to,
               {"to", "CHART", "A .pdf, .svg or .png. A .csv of the same name goes beside it"})
          .add(&HistoryOptions::between, between_option())
          .add(&HistoryOptions::affected,
               {.name = "affected",
                .placeholder = "LEG",
                .help = "Which leg is swollen; by default the one that was larger at first",
                .choices = {"left", "right", "both"}}),
      run_history);
}

}  // namespace kigata
