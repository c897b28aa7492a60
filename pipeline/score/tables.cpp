#include "pipeline/score/tables.h"

#include <fmt/format.h>

#include "host/base/text/text.h"

namespace kigata::score {
namespace {

/// A file's name need not be UTF-8, which JSON's text must be.
Json as_json_text(const std::string& bytes) { return Json::parse(to_text(bytes)); }

Json to_digits(double value, int digits = 6) {
  return to_number<double>(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

}  // namespace

Json score_rows(const Scoreboard& board) {
  Json rows = Json::array();
  for (const ScanSet& set : board.sets()) {
    for (const size_t i : set.cases) {
      for (size_t method = 0; method < board.methods.size(); ++method) {
        const Entry& entry = board.entries[method][i];
        Json& row = rows.emplace_back(Json{{"set", as_json_text(set.name)},
                                           {"scan", as_json_text(board.collection.labels[i])},
                                           {"method", board.methods[method].name},
                                           {"status", entry.outcome}});
        for (const Figure& figure : all_figures)
          row[figure.key] =
              entry.figures.contains(figure.key) ? to_digits(entry.figures.at(figure.key)) : Json();
        row.update({{"threads", entry.threads > 0 ? Json(entry.threads) : Json()},
                    {"input", as_json_text(board.collection.cases[i].scan)},
                    {"error", entry.error}});
      }
    }
  }
  return rows;
}

Json summary_rows(const Scoreboard& board) {
  Json rows = Json::array();
  for (const ScanSet& set : board.sets()) {
    for (const Figure& figure : board.figures_of(set)) {
      for (size_t method = 0; method < board.methods.size(); ++method) {
        const FigureSummary found = board.summary(set, method, figure);
        const auto known = [](bool is_known, double value) { return is_known ? to_digits(value) : Json(); };
        const Interval interval = found.interval.value_or(Interval{});
        rows.push_back({{"set", as_json_text(set.name)},
                        {"figure", figure.key},
                        {"method", board.methods[method].name},
                        {"scans", found.count},
                        {"failed", board.failures(set, method)},
                        {"mean", known(found.count > 0, found.mean)},
                        {"median", known(found.count > 0, found.median)},
                        {"worst", known(found.count > 0, found.worst)},
                        {"pairs", found.pairs},
                        {"difference", known(found.pairs > 0, found.difference)},
                        {"difference_low", known(found.interval.has_value(), interval.low)},
                        {"difference_high", known(found.interval.has_value(), interval.high)}});
      }
    }
  }
  return rows;
}

Json mean_tables(const Scoreboard& board) {
  // No method can have this name.
  constexpr const char* label = " ";
  Json tables = Json::object();
  for (const ScanSet& set : board.sets()) {
    Json& rows = tables[fmt::format("means of {}", printable(set.name))];
    rows.push_back({{label, fmt::format("failed, of {}", set.cases.size())}});
    for (size_t method = 0; method < board.methods.size(); ++method)
      rows[0][board.methods[method].name] = board.failures(set, method);
    for (const Figure& figure : board.figures_of(set)) {
      Json& row = rows.emplace_back(Json{{label, figure.title}});
      for (size_t method = 0; method < board.methods.size(); ++method) {
        const FigureSummary found = board.summary(set, method, figure);
        row[board.methods[method].name] = found.count > 0 ? to_digits(found.mean, 3) : Json();
      }
    }
  }
  return tables;
}

}  // namespace kigata::score
