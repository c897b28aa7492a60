// How firmly a surface's shape fixes its pose: Gelfand, Ikemoto, Rusinkiewicz and Levoy, "Geometrically
// Stable Sampling for the ICP Algorithm".
#pragma once

#include "host/methods/align/oriented_points.h"

namespace kigata {

/// A way in which a surface can move along itself, as a plane, a sphere or a cylinder can.
struct Slip {
  enum class Kind : uint8_t { slides, turns, grows };

  Kind kind = Kind::slides;  ///< The greatest part of the motion.
  Vec3d direction{};         ///< Of the sliding, or of the axis.
  /// The share of the motion that is across the surface, by root mean square: 0 if it is quite free.
  double resistance = 0;
};

/// The small motion that the surface resists least. With `with_scale`, growing is a motion too.
Slip easiest_slip(const OrientedPoints& surface, bool with_scale);

}  // namespace kigata
