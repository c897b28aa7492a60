// The axes and markers of a line chart on a drawing.
#pragma once

#include "host/geometry/primitives/box.h"
#include "host/render/drawing/drawing.h"

namespace kigata {

/// A rectangle of a drawing with a scale along each side.
struct Chart {
  Spot corner;    ///< Top left.
  Spot size;      ///< Width and height, in points.
  Interval x, y;  ///< The values at its sides, rising to the right and upwards. Neither may be empty.

  /// Where a pair of values lies on the drawing.
  Spot at(double across, double up) const {
    return {corner.x + size.x * (across - x.low) / (x.high - x.low),
            corner.y + size.y * (y.high - up) / (y.high - y.low)};
  }

  // Each draws grid lines at round numbers, and puts their labels and `title` outside the rectangle.
  void draw_x_scale(Drawing& drawing, const std::string& title) const;
  void draw_y_scale(Drawing& drawing, const std::string& title) const;
};

/// A filled circle that marks a data point.
Stroke dot_at(Spot centre, Colour colour);

}  // namespace kigata
