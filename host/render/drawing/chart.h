#pragma once

#include "host/geometry/primitives/box.h"
#include "host/render/drawing/drawing.h"

namespace kigata {

/// A rectangle of a drawing with a scale along each side.
struct Chart {
  Spot corner;  ///< Top left.
  Spot size;
  Interval x, y;

  Spot at(double across, double up) const {
    return {corner.x + size.x * (across - x.low) / (x.high - x.low),
            corner.y + size.y * (y.high - up) / (y.high - y.low)};
  }

  /// Grid lines at round numbers, with their labels.
  void draw_x_scale(Drawing& drawing, const std::string& title) const;
  void draw_y_scale(Drawing& drawing, const std::string& title) const;
};

Stroke dot_at(Spot centre, Colour colour);

}  // namespace kigata
