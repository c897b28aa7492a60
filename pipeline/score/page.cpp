#include "pipeline/score/page.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "host/base/text/markup.h"
#include "pipeline/batch/results.h"
#include "pipeline/score/curves.h"
#include "pipeline/score/worst_cases.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata::score {
namespace {

constexpr std::string_view page_head = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Kigata scores</title>
<style>
body { font: 15px/1.4 system-ui, sans-serif; margin: 2em auto; padding: 0 1em; max-width: 1360px; color: #1c2026 }
h2 { margin-top: 2em; border-bottom: 2px solid #1c2026 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .25em 1.4em .25em 0; border-bottom: 1px solid #dde1e6; overflow-wrap: anywhere }
.figures td { text-align: right; white-space: nowrap }
.figures th { font-weight: normal }
.figures thead th { text-align: right; font-weight: bold; vertical-align: bottom }
small, figcaption, .note { color: #58606b; font-size: 13px; font-weight: normal }
.better { background: #dff1e3 } .worse, .failed { background: #fbe3e0 }
.key { display: inline-block; width: .9em; height: .9em; margin-right: .35em; border-radius: 2px }
svg text { font-size: 11px; fill: #58606b } svg .title { font-size: 13px; fill: #1c2026 }
.major { stroke: #c9ced6 } .minor { stroke: #eef0f3 } .curve { fill: none; stroke-width: 2 }
figure { display: inline-block; margin: 0 10px 10px 0; vertical-align: top; width: 440px; max-width: 100% }
img { display: block; width: 100%; border-radius: 4px }
</style>
<h1>Kigata scores</h1>
<p>Every scan's figures: <a href="scores.csv">scores.csv</a>. The tables below: <a href="summary.csv">summary.csv</a>.
)";

std::string three_digits(double value, bool with_sign = false) {
  const std::string text = std::abs(value) < 100 ? fmt::format("{:.3g}", std::round(value * 1e4) / 1e4 + 0.0)
                                                 : fmt::format("{:.0f}", value);
  return with_sign && value > 0 && text != "0" ? "+" + text : text;
}

std::string colour_key(const std::string& colour, const std::string& text) {
  return fmt::format(R"(<span class="key" style="background:{}"></span>{})", colour, escape_markup(text));
}

std::string method_key(const Scoreboard& board, size_t method) {
  return colour_key(method_colour(method), board.methods[method].name);
}

std::string methods_table(const Scoreboard& board) {
  constexpr std::array openings{"kigata fit ", "kigata measure ", "", "results in "};
  std::string html = "<table>";
  for (size_t i = 0; i < board.methods.size(); ++i) {
    const Method& method = board.methods[i];
    html += fmt::format("<tr><th>{}<td><code>{}{}</code>\n", method_key(board, i),
                        openings.at(static_cast<size_t>(method.kind)),
                        escape_markup(fmt::format("{}", fmt::join(method.words, " "))));
  }
  return html + "</table>\n";
}

std::string difference_cell(const FigureSummary& found, const Figure& figure) {
  if (found.pairs == 0) return "<td>";
  if (!found.interval) return "<td>" + three_digits(found.difference, true);
  const bool is_clear = !figure.is_signed && !found.interval->contains(0);
  return fmt::format(R"(<td class="{}">{} <small>[{}, {}]</small>)",
                     is_clear ? (found.difference < 0 ? "better" : "worse") : "",
                     three_digits(found.difference, true), three_digits(found.interval->low, true),
                     three_digits(found.interval->high, true));
}

std::string figures_table(const Scoreboard& board, const ScanSet& set) {
  const size_t count = board.methods.size();
  std::string html = R"(<table class="figures"><thead><tr><th>)";
  for (size_t i = 0; i < count; ++i)
    html += fmt::format("<th>{}<br><small>mean (worst scan)</small>", method_key(board, i));
  for (size_t i = 1; i < count; ++i)
    html += fmt::format("<th>{} &minus; {}<br><small>paired [95% interval]</small>", board.methods[i].name,
                        board.methods[0].name);
  html += fmt::format("<tbody>\n<tr><th>failed, of {}", set.cases.size());
  for (size_t i = 0; i < count; ++i)
    html += fmt::format(R"(<td class="{}">{})", board.failures(set, i) > 0 ? "failed" : "",
                        board.failures(set, i));
  for (const Figure& figure : board.figures_of(set)) {
    std::string differences;
    html += fmt::format("\n<tr><th>{}", figure.title);
    for (size_t i = 0; i < count; ++i) {
      const FigureSummary found = board.summary(set, i, figure);
      html += found.count == 0
                  ? "<td>"
                  : fmt::format("<td>{} <small>({})</small>", three_digits(found.mean, figure.is_signed),
                                three_digits(found.worst, figure.is_signed));
      if (i > 0) differences += difference_cell(found, figure);
    }
    html += differences;
  }
  html += "</table>\n<p class=\"note\">Means leave out the scans that a method failed on.";
  if (count > 1)
    html +=
        " Differences are over the scans that both finished, and are shaded where the interval leaves out "
        "zero.";
  return html + "\n";
}

std::string worst_cases_section(const Scoreboard& board, const ScanSet& set, const Figure& figure,
                                const std::filesystem::path& folder) {
  std::string html = fmt::format("<h3>Worst cases <small>by {}</small></h3>\n", figure.title);
  for (const WorstCase& drawn : draw_worst_cases(board, set, figure, folder)) {
    html += fmt::format("<p><b>{}</b> <small>coloured by {}:",
                        escape_markup(board.collection.labels[drawn.index].string()), drawn.coloured_by);
    for (const LegendEntry& stop : std::vector(drawn.legend.rbegin(), drawn.legend.rend()))
      html += " &nbsp; " +
              colour_key(fmt::format("rgb({} {} {})", stop.colour.red, stop.colour.green, stop.colour.blue),
                         stop.text);
    html += "</small></p>\n";
    for (size_t i = 0; i < board.methods.size(); ++i) {
      const Entry& entry = board.entries[i][drawn.index];
      if (!entry.is_done()) continue;
      const std::optional<double> value = entry.value(figure);
      html += fmt::format(R"(<figure><img alt="" src="{}"><figcaption>{}{}</figcaption></figure>)",
                          drawn.pictures[i], method_key(board, i), value ? ": " + three_digits(*value) : "");
    }
  }
  return html;
}

std::string failures_section(const Scoreboard& board, const ScanSet& set,
                             const std::filesystem::path& folder) {
  std::string rows;
  for (size_t method = 0; method < board.methods.size(); ++method) {
    for (const size_t i : set.cases) {
      const Entry& entry = board.entries[method][i];
      if (entry.is_done()) continue;
      const std::string log = entry.log.empty()
                                  ? ""
                                  : fmt::format(R"(<a href="{}">log</a>)",
                                                as_link(entry.log.lexically_relative(folder).string()));
      rows += fmt::format("<tr><td nowrap>{}<td>{}<td nowrap>{}<td>{}<td nowrap>{}\n",
                          method_key(board, method), escape_markup(board.collection.labels[i].string()),
                          escape_markup(entry.outcome), escape_markup(entry.error), log);
    }
  }
  return rows.empty() ? "" : "<h3>Failures</h3>\n<table>" + rows + "</table>\n";
}

}  // namespace

void write_page(const Scoreboard& board, const std::filesystem::path& folder) {
  std::string html = std::string(page_head) + methods_table(board);
  for (const ScanSet& set : board.sets()) {
    html += fmt::format("<h2>{} <small>{} scan{}</small></h2>\n{}", escape_markup(set.name), set.cases.size(),
                        set.cases.size() == 1 ? "" : "s", figures_table(board, set));
    std::vector<Figure> figures = board.figures_of(set);
    std::erase_if(figures, [](const Figure& figure) { return !figure.has_curve; });
    if (!figures.empty()) {
      html +=
          "<h3>Cumulative errors <small>the share that is within each. Higher is better, and a failed scan "
          "never counts.</small></h3>\n";
      for (const Figure& figure : figures) html += cumulative_curves(board, set, figure);
      html += worst_cases_section(board, set, figures[0], folder);
    }
    html += failures_section(board, set, folder);
  }
  write_text_file(folder / "index.html", html + "</html>\n");
}

}  // namespace kigata::score
