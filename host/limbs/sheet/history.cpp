#include "host/limbs/sheet/history.h"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/limbs/scan/blend.h"
#include "host/limbs/sheet/page.h"
#include "host/render/drawing/chart.h"

namespace kigata {
namespace {

double volume_between(const Visit& visit, size_t side, Interval heights) {
  const std::map<double, double>& volumes = visit.volumes[side];
  const auto first = volumes.upper_bound(heights.low);
  const auto last = volumes.lower_bound(heights.high);
  const auto is_gap = [](const auto& a, const auto& b) { return b.first - a.first > 15; };
  if (first == volumes.begin() || last == volumes.end() ||
      std::adjacent_find(std::prev(first), std::next(last), is_gap) != std::next(last)) {
    throw NamedInputError(
        "{}: the {} leg was not measured all the way from {:g} to {:g} mm. Give other heights with "
        "--between, or leave this visit out.",
        visit.name, side_names[side], heights.low, heights.high);
  }
  const auto up_to = [](auto above, double height) {
    return mix(std::prev(above)->second, above->second,
               (height - std::prev(above)->first) / (above->first - std::prev(above)->first));
  };
  return up_to(last, heights.high) - up_to(first, heights.low);
}

struct Series {
  std::string name;
  Colour colour;
  std::function<double(const HistoryRow&)> value;
};

void draw_panel(const History& history, double top, const std::string& title, const std::vector<Series>& all,
                Drawing& drawing) {
  const auto day = [](const HistoryRow& row) {
    return static_cast<double>(
        parse_date(row.date).value_or(std::chrono::sys_days()).time_since_epoch().count());
  };
  const bool is_one_day = history.rows.front().date == history.rows.back().date;
  const auto place = [&](const HistoryRow& row) {
    return is_one_day ? static_cast<double>(&row - history.rows.data()) : day(row);
  };
  Interval values{INFINITY, -INFINITY};
  for (const Series& series : all) {
    for (const HistoryRow& row : history.rows)
      values = {std::min(values.low, series.value(row)), std::max(values.high, series.value(row))};
  }
  const auto padded = [](Interval range) {
    return Interval{range.low - (range.high - range.low) / 12 - 0.5,
                    range.high + (range.high - range.low) / 12 + 0.5};
  };
  const Chart chart{{60, top},
                    {410, 150},
                    padded({place(history.rows.front()), place(history.rows.back())}),
                    padded(values)};
  chart.draw_y_scale(drawing, title);
  double last_label = -INFINITY;
  for (const HistoryRow& row : history.rows) {
    const Spot foot = chart.at(place(row), chart.y.low);
    if (foot.x - last_label > 48)
      drawing.add(Text{row.date, {last_label = foot.x, foot.y + 11}, 7, 0.5, grey});
  }
  for (const Series& series : all) {
    Stroke line{{}, series.colour, 1.4};
    for (const HistoryRow& row : history.rows)
      drawing.add(dot_at(line.spots.emplace_back(chart.at(place(row), series.value(row))), series.colour));
    drawing.add(std::move(line));
    drawing.add(Text{series.name,
                     {482, top + 12 + 13 * static_cast<double>(&series - all.data())},
                     8,
                     0,
                     series.colour,
                     true});
  }
}

}  // namespace

std::optional<std::chrono::sys_days> parse_date(std::string_view text) {
  if (text.size() != 10 || text[4] != '-' || text[7] != '-') return std::nullopt;
  const auto part = [&](size_t at, size_t size) {
    return static_cast<unsigned>(to_number<uint64_t>(text.substr(at, size)).value_or(0));
  };
  const auto date = std::chrono::year(static_cast<int>(part(0, 4))) / std::chrono::month(part(5, 2)) /
                    std::chrono::day(part(8, 2));
  return date.ok() && part(0, 4) > 0 ? std::optional<std::chrono::sys_days>(date) : std::nullopt;
}

History compare_visits(std::vector<Visit> visits, std::optional<Interval> between, std::string affected) {
  std::ranges::stable_sort(visits, {}, &Visit::date);
  Interval shared = visits.at(0).heights;
  for (const Visit& visit : visits)
    shared = {std::max(shared.low, visit.heights.low), std::min(shared.high, visit.heights.high)};
  History history{between.value_or(shared), std::move(affected), {}};
  if (history.heights.low >= history.heights.high)
    throw NamedInputError("the visits have no heights in common. Leave out the one with the shortest scan.");

  for (const Visit& visit : visits) {
    HistoryRow& row = history.rows.emplace_back(
        HistoryRow{visit.name,
                   visit.date,
                   {volume_between(visit, 0, history.heights), volume_between(visit, 1, history.heights)}});
    const std::array<double, 2> first = history.rows[0].volumes;
    for (size_t side = 0; side < 2; ++side)
      row.change_percent[side] = 100 * (row.volumes[side] / first[side] - 1);
    if (history.affected.empty()) history.affected = side_names[first[0] >= first[1] ? 0 : 1];
    if (history.affected == "both") continue;
    const size_t ill = history.affected == side_names[0] ? 0 : 1;
    row.excess = row.volumes[ill] - row.volumes[1 - ill];
    row.excess_percent = 100 * (row.volumes[ill] / row.volumes[1 - ill] - 1);
    row.relative_change_percent =
        100 * (row.volumes[ill] * first[1 - ill] / (row.volumes[1 - ill] * first[ill]) - 1);
  }
  return history;
}

Drawing draw_history(const History& history) {
  Drawing drawing{595, 460, {}};
  drawing.add(Text{fmt::format("Leg volumes from {:g} to {:g} mm", history.heights.low, history.heights.high),
                   {40, 36},
                   14,
                   0,
                   black,
                   true});
  const auto each_leg = [](std::array<double, 2> HistoryRow::* values) {
    std::vector<Series> both(2);
    for (size_t side = 0; side < 2; ++side)
      both[side] = {side_names[side], side_colours[side],
                    [=](const HistoryRow& row) { return (row.*values)[side]; }};
    return both;
  };
  draw_panel(history, 70, "volume, ml", each_leg(&HistoryRow::volumes), drawing);
  if (history.affected == "both") {
    draw_panel(history, 270, "change since the first visit, %", each_leg(&HistoryRow::change_percent),
               drawing);
  } else {
    draw_panel(history, 270, history.affected + " leg against the other, %",
               {{"excess", black, [](const HistoryRow& row) { return row.excess_percent.value_or(0); }},
                {"relative change",
                 {20, 140, 110},
                 [](const HistoryRow& row) { return row.relative_change_percent.value_or(0); }}},
               drawing);
  }
  return drawing;
}

}  // namespace kigata
