#pragma once

#include <optional>
#include <string>

#include "host/limbs/scan/flats.h"

namespace kigata {

/// From a scan's coordinates to the body's: millimetres, z up from the floor, x to the patient's left and y
/// to their back.
struct BodyFrame {
  std::array<Vec3d, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Vec3d origin{};
  double unit_mm = 1;

  Vec3d turned(Vec3d direction) const {
    return {dot(axes[0], direction), dot(axes[1], direction), dot(axes[2], direction)};
  }
  Vec3d to_body(Vec3d point) const { return turned(point - origin) * unit_mm; }
  Vec3d to_scan(Vec3d point) const {
    return origin + (axes[0] * point.x + axes[1] * point.y + axes[2] * point.z) / unit_mm;
  }
};

inline constexpr std::array<std::pair<std::string_view, double>, 5> scan_units{
    {{"mm", 1}, {"cm", 10}, {"m", 1000}, {"in", 25.4}, {"dm", 100}}};

/// What the user says of a scan, in its own coordinates. The rest is found.
struct FrameHints {
  std::optional<double> unit_mm;
  std::optional<Vec3d> up, front;
  std::optional<double> floor;  ///< Along `up`.
};

struct UprightScan {
  BodyFrame frame;
  bool has_seen_floor = false;
  Cloud cloud;  ///< In the body's frame, without floor, walls and what is far from the legs.
};

/// Tries each likely floor, up axis and unit, and takes the one under which there are two legs and feet of
/// human size. Refuses a scan with none.
UprightScan stand_upright(const Cloud& cloud, const FrameHints& hints);

}  // namespace kigata
