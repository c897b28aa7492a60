#include "pipeline/batch/results.h"

#include <fmt/format.h>

#include "host/base/files/output_file.h"
#include "host/base/text/markup.h"
#include "pipeline/core/csv.h"

namespace kigata {
namespace {

/// Objects' members get dotted names. Lists are left to results.jsonl, unless they are short and plain.
void flatten_into(const Json& value, const std::string& name, Json& row) {
  constexpr size_t longest_list = 4;
  if (value.is_primitive()) {
    row[name] = value;
  } else if (value.is_object() ||
             (value.size() <= longest_list && std::ranges::all_of(value, &Json::is_number))) {
    for (const auto& [key, item] : value.items())
      flatten_into(item, name.empty() ? key : fmt::format("{}.{}", name, key), row);
  }
}

Json row_of(Json record) {
  Json row = {{"input", record["input"]},
              {"status", record["status"]},
              {"name", record["name"]},
              {"error", record["error"]}};
  Json report = record.value("report", Json::object());
  row["warnings"] = fmt::format("{}", fmt::join(report.value("warnings", std::vector<std::string>()), " "));
  double milliseconds = 0;
  for (const Json& step : report["timings_ms"]) milliseconds += step.get<double>();
  row["seconds"] = std::round(milliseconds) / 1000;
  for (const char* key : {"warnings", "timings_ms", "input", "status", "name"}) report.erase(key);
  flatten_into(report, "", row);
  return row;
}

std::string table_row(const Json& record, const Json& row, const std::string& thumbnail) {
  constexpr size_t most_figures = 8;
  std::string picture = thumbnail;
  std::string links, figures;
  for (const std::string& output : record.value("outputs", std::vector<std::string>())) {
    if (output.ends_with(".png") && picture == thumbnail) picture = output;
    links += fmt::format(R"(<a href="{}">{}</a> )", as_link(output),
                         escape_markup(std::filesystem::path(output).filename().string()));
  }
  for (size_t shown = 0; const auto& [key, value] : row.items()) {
    if (value.is_number() && shown++ < most_figures)
      figures += fmt::format("<div>{} <b>{:.7g}</b></div>", escape_markup(key), value.get<double>());
  }
  const auto text = [&](const char* key) {
    return row.at(key).is_string() ? escape_markup(row.at(key).get<std::string>()) : "";
  };
  return fmt::format(
      R"(<tr class="{}"><td>{}<td><b>{}</b><br><small>{}</small><td><b>{}</b> {}<br><small>{}</small><td class="figures">{}<td>{})"
      "\n",
      text("status"),
      picture.empty() ? "" : fmt::format(R"(<img loading="lazy" alt="" src="{}">)", as_link(picture)),
      text("name"), text("input"), text("status"), text("error"), text("warnings"), figures, links);
}

constexpr std::string_view page_start = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Kigata results</title>
<style>
body { font: 15px system-ui, sans-serif; margin: 2em; color: #1c2026 }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: .5em .8em; border-bottom: 1px solid #dde1e6; overflow-wrap: anywhere }
img { display: block; width: 112px; border-radius: 4px }
small, .figures { color: #58606b; font-size: 12px }
.figures { white-space: nowrap }
.failed { background: #fdeeee }
</style>
<h1>Kigata results</h1>
)";

}  // namespace

std::string as_link(std::string_view path) {
  std::string link = path.starts_with('/') ? "" : "./";
  for (const char c : path) {
    const bool is_plain = std::isalnum(static_cast<uint8_t>(c)) != 0 ||
                          std::string_view("/.-_").find(c) != std::string_view::npos;
    link += is_plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<uint8_t>(c));
  }
  return link;
}

Json write_results(std::span<const Item> items, const Ledger& ledger) {
  const auto record_of = [&](const Item& item) {
    Json record = ledger.record(item);
    if (record.is_null()) record = ledger.new_record(item);
    record["input"] = Json::parse(to_text(item.input.string()));
    record.erase("input_signature");
    return record;
  };
  Json columns = Json::object();
  Json failures = Json::array();
  for (const Item& item : items) {
    const Json row = row_of(record_of(item));
    columns.update(row);
    if (row["status"] != "done") failures.push_back({{"input", row["input"]}, {"error", row["error"]}});
  }

  OutputFile lines(ledger.folder() / "results.jsonl");
  OutputFile table(ledger.folder() / "results.csv");
  OutputFile page(ledger.folder() / "index.html");
  table.append(csv_heading(columns));
  page.append(page_start);
  page.append(fmt::format(
      R"(<p>{} done, {} failed. All figures: <a href="results.csv">results.csv</a>.<table><tr><th><th>input<th>status<th>figures<th>files)",
      items.size() - failures.size(), failures.size()));
  for (const Item& item : items) {
    const Json record = record_of(item);
    const Json row = row_of(record);
    const std::filesystem::path thumbnail = ledger.thumbnail(item);
    lines.append(to_text(record) + "\n");
    table.append(csv_line(columns, row));
    page.append(
        table_row(record, row,
                  std::filesystem::exists(thumbnail) ? "thumbnails/" + thumbnail.filename().string() : ""));
  }
  page.append("</table></html>\n");
  for (OutputFile* file : {&lines, &table, &page}) file->commit();
  return failures;
}

}  // namespace kigata
