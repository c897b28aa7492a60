// The errors of two methods often differ tenfold, so their scale is logarithmic.
#include "pipeline/score/curves.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "host/render/drawing/chart.h"

namespace kigata::score {
namespace {

struct CurveStep {
  double error, share;
};

/// Rising errors, each with the share that is no greater.
std::vector<CurveStep> pooled_curve(const Scoreboard& board, const ScanSet& set, size_t method,
                                    const Figure& figure) {
  std::vector<CurveStep> steps;
  // A scan that has no truth for this figure does not count against anyone.
  size_t scans = board.failures(set, method);
  for (const size_t i : set.cases) {
    const Entry& entry = board.entries[method][i];
    const std::optional<double> value = entry.value(figure);
    if (!value) continue;
    ++scans;
    const std::vector<double> errors =
        entry.curves.contains(figure.key) ? entry.curves.at(figure.key) : std::vector{*value};
    for (const double error : errors) steps.push_back({error, 1 / static_cast<double>(errors.size())});
  }
  std::ranges::stable_sort(steps, {}, &CurveStep::error);
  double sum = 0;
  for (CurveStep& step : steps) step.share = sum += step.share / static_cast<double>(scans);
  return steps;
}

/// Whole powers of ten, that take in all but the lowest twentieth of each curve.
Interval decades_of(const std::vector<std::vector<CurveStep>>& curves) {
  constexpr double most_decades = 5;
  constexpr double least_error = 1e-6;
  Interval range{INFINITY, least_error};
  for (const std::vector<CurveStep>& curve : curves) {
    if (!curve.empty())
      range = {std::min(range.low, curve[curve.size() / 20].error), std::max(range.high, curve.back().error)};
  }
  const double high = std::floor(std::log10(range.high)) + 1;
  return {std::clamp(std::floor(std::log10(std::max(range.low, least_error))), high - most_decades, high - 1),
          high};
}

std::string svg_grid(const Chart& chart) {
  std::string svg;
  const auto line = [&](Spot from, Spot to, const char* style) {
    svg += fmt::format(R"(<path class="{}" d="M{:.1f} {:.1f}L{:.1f} {:.1f}"/>)", style, from.x, from.y, to.x,
                       to.y);
  };
  for (int percent = 0; percent <= 100; percent += 25) {
    const Spot left = chart.at(chart.x.low, percent);
    line(left, chart.at(chart.x.high, percent), "major");
    svg += fmt::format(R"(<text x="{}" y="{:.1f}" text-anchor="end">{}%</text>)", left.x - 5, left.y + 4,
                       percent);
  }
  for (auto decade = static_cast<int>(chart.x.low); decade <= chart.x.high; ++decade) {
    for (int multiple = 1; multiple < (decade < chart.x.high ? 10 : 2); ++multiple) {
      const double at = decade + std::log10(multiple);
      line(chart.at(at, 0), chart.at(at, 100), multiple == 1 ? "major" : "minor");
      if (multiple != 1 && (multiple != 3 || chart.x.high - chart.x.low > 3)) continue;
      svg += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{:g}</text>)", chart.at(at, 0).x,
                         chart.at(at, 0).y + 15, std::pow(10, at));
    }
  }
  return svg;
}

/// A staircase with at most one step a pixel, however large the collection.
std::string svg_steps(const Chart& chart, const std::vector<CurveStep>& curve) {
  std::map<double, double> rises;
  for (const auto& [error, share] : curve) {
    const Spot spot = chart.at(std::max(std::log10(error), chart.x.low), 100 * share);
    rises[std::round(spot.x)] = spot.y;
  }
  std::string path = fmt::format("M{} {}", chart.corner.x, chart.corner.y + chart.size.y);
  for (const auto& [x, y] : rises) path += fmt::format("H{}V{:.1f}", x, y);
  return path + fmt::format("H{}", chart.corner.x + chart.size.x);
}

}  // namespace

std::string method_colour(size_t method) {
  // The palette of Okabe and Ito, without its yellow.
  constexpr std::array palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
  constexpr size_t golden_angle = 137;
  return method < palette.size() ? palette[method]
                                 : fmt::format("hsl({} 60% 40%)", method * golden_angle % 360);
}

std::string cumulative_curves(const Scoreboard& board, const ScanSet& set, const Figure& figure) {
  std::vector<std::vector<CurveStep>> curves(board.methods.size());
  for (size_t method = 0; method < curves.size(); ++method)
    curves[method] = pooled_curve(board, set, method, figure);
  const Chart chart{{44, 10}, {270, 180}, decades_of(curves), {0, 100}};
  std::string svg = fmt::format(R"(<svg viewBox="0 0 334 232" width="334" role="img" aria-label="{}">{})",
                                figure.title, svg_grid(chart));
  for (size_t method = 0; method < curves.size(); ++method) {
    if (curves[method].empty()) continue;
    svg += fmt::format(R"(<path class="curve" stroke="{}" d="{}"><title>{}</title></path>)",
                       method_colour(method), svg_steps(chart, curves[method]), board.methods[method].name);
  }
  return svg +
         fmt::format(R"(<text class="title" x="179" y="225" text-anchor="middle">{}</text></svg>)",
                     figure.title) +
         "\n";
}

}  // namespace kigata::score
