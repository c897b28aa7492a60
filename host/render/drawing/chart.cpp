#include "host/render/drawing/chart.h"

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <numbers>

namespace kigata {
namespace {

/// Up to seven multiples of 2, 5 or 10 times a power of ten.
std::vector<double> round_ticks(Interval range) {
  const double rough = (range.high - range.low) / 6;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough > 5 * power ? 10 : (rough > 2 * power ? 5 : 2));
  std::vector<double> ticks;
  for (auto i = static_cast<int64_t>(std::ceil(range.low / step));
       static_cast<double>(i) * step <= range.high; ++i)
    ticks.push_back(static_cast<double>(i) * step);
  return ticks;
}

}  // namespace

void Chart::draw_x_scale(Drawing& drawing, const std::string& title) const {
  for (const double tick : round_ticks(x)) {
    drawing.add(Stroke{{at(tick, y.low), at(tick, y.high)}, pale, 0.5});
    drawing.add(Text{fmt::format("{:g}", tick), {at(tick, 0).x, corner.y + size.y + 10}, 7, 0.5, grey});
  }
  drawing.add(Text{title, {corner.x + size.x / 2, corner.y + size.y + 21}, 8, 0.5, grey});
}

void Chart::draw_y_scale(Drawing& drawing, const std::string& title) const {
  for (const double tick : round_ticks(y)) {
    drawing.add(Stroke{{at(x.low, tick), at(x.high, tick)}, pale, 0.5});
    drawing.add(Text{fmt::format("{:g}", tick), {corner.x - 4, at(0, tick).y + 2.5}, 7, 1, grey});
  }
  drawing.add(Text{title, {corner.x - 18, corner.y - 7}, 8, 0, grey});
}

Stroke dot_at(Spot centre, Colour colour) {
  constexpr double radius = 2.4;
  constexpr int sides = 12;  // At this size, within a tenth of a point of a circle.
  Stroke dot{{}, colour, 0, colour};
  for (int i = 0; i < sides; ++i) {
    const double angle = 2 * std::numbers::pi * i / sides;
    dot.spots.push_back({centre.x + radius * std::cos(angle), centre.y + radius * std::sin(angle)});
  }
  return dot;
}

}  // namespace kigata
