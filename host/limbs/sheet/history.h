#pragma once

#include <chrono>
#include <map>
#include <optional>

#include "host/geometry/volume/volume.h"
#include "host/render/drawing/drawing.h"

namespace kigata {

/// Nothing unless `text` is a real day, written as 2026-03-31.
std::optional<std::chrono::sys_days> parse_date(std::string_view text);

struct Visit {
  std::string name;
  std::string date;
  Interval heights;  ///< Of its own volumes.

  /// For each leg: the volume up to each height of its profile that was measured.
  std::array<std::map<double, double>, 2> volumes;
};

struct HistoryRow {
  std::string name, date;
  std::array<double, 2> volumes{};
  std::array<double, 2> change_percent{};  ///< Of each leg since the first visit.

  // These have no meaning if both legs are affected.
  std::optional<double> excess, excess_percent, relative_change_percent;
};

struct History {
  Interval heights;
  std::string affected;
  std::vector<HistoryRow> rows;  ///< By date.
};

/// `affected` is "left", "right", "both", or empty for the leg that was larger at first. Without `between`,
/// the heights are those that all the visits share.
History compare_visits(std::vector<Visit> visits, std::optional<Interval> between, std::string affected);

Drawing draw_history(const History& history);

}  // namespace kigata
