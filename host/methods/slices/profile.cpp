// Depth against height traces the surface's profile, as a cut across the outlines would show it. Linear
// interpolation of the depths is the shape-based interpolation of Raya and Udupa, "Shape-based interpolation
// of multidimensional objects". Here the profile is a smooth curve instead, so that no crease shows at the
// slices.
//
// Where a region ends, the next slice has no outline nearby to aim for. The profile then goes on as it was
// bending, which rounds the pole of a ball and leaves the end of a cylinder flat.
#include "host/methods/slices/profile.h"

#include <algorithm>
#include <cmath>

namespace kigata {
namespace {

/// A profile leans at least this far from the vertical, as a tangent, where it turns towards the horizontal.
/// So the rim of a flat end is rounded over a quarter of the gap.
constexpr float least_lean = 0.25F;

/// The straight line between the outlines in two consecutive slices.
struct ProfileChord {
  float lean;  ///< From the vertical, in radians; positive if the region narrows.
  float length;

  ProfileChord(const ColumnProfile& column, size_t gap) {
    // What widens faster than by 30 degrees is an underside, and says nothing of the top.
    constexpr float most_widening = 0.6F;
    const float height = column.gaps[gap];
    const float inwards = std::max(column.depths[gap] - column.depths[gap + 1], -most_widening * height);
    lean = std::atan2(inwards, height);
    length = std::sqrt(inwards * inwards + height * height);
  }
};

/// The same column seen from its other end, with the region's outside as the region.
ColumnProfile from_other_end(ColumnProfile column) {
  std::ranges::reverse(column.depths);
  std::ranges::reverse(column.gaps);
  for (float& depth : column.depths) depth = -depth;
  return column;
}

/// The slope at the third slice of the circle through the second, third and fourth outlines, over the slope
/// of the middle chord.
float relative_slope(const ColumnProfile& column) {
  // At the widest point of a ball the slope is infinite, and this stands for it.
  constexpr float steepest_ratio = 3;
  const ProfileChord before(column, 1);
  const ProfileChord middle(column, 2);
  const float lean =
      (before.lean * middle.length + middle.lean * before.length) / (before.length + middle.length);
  const float middle_tangent = (column.depths[2] - column.depths[3]) / column.gaps[2];
  return middle_tangent / std::max(std::tan(lean), std::min(least_lean, middle_tangent / steepest_ratio));
}

/// The rational quadratic of Gregory and Delbourgo, which is monotone for any slopes at its ends.
float share_under_ramp(const ColumnProfile& column) {
  const float along = column.depths[2] / (column.depths[2] - column.depths[3]);
  const float start = relative_slope(column);
  const float end = relative_slope(from_other_end(column));
  const float between = along * (1 - along);
  return (along * along + start * between) / (1 + (start + end - 2) * between);
}

/// The end of a region, as a parabola from the last outline to a level top.
struct ProfileCap {
  float share;   ///< Of the gap, at the column.
  float weight;  ///< Rises from 0 to 1 as the next outline gets too far away to be the same wall's.
};

ProfileCap cap_of(const ColumnProfile& column) {
  constexpr float most_lean = 1.4F;  // 80 degrees.
  constexpr float least_share = 0.05F;
  const ProfileChord first(column, 0);
  const ProfileChord second(column, 1);
  const float curvature = 2 * (second.lean - first.lean) / (first.length + second.length);
  const float lean = std::min(second.lean + std::max(curvature, 0.0F) * second.length / 2, most_lean);
  const float gap = column.gaps[2];
  // The circle's top, in gaps. One beyond the next slice cannot be right, and gives way to the neutral half.
  const float predicted = curvature > 0 ? (1 - std::sin(lean)) / (curvature * gap) : 2;
  const float top = std::clamp(predicted <= 1 ? predicted : std::max(1.5F - predicted / 2, 0.5F), least_share,
                               1 - least_share);
  const float radius = 2 * top * gap * std::max(std::tan(lean), least_lean);
  const float rest = 1 - std::min(column.depths[2] / radius, 1.0F);
  return {top * (1 - rest * rest), std::clamp(-column.depths[3] / std::max(radius, 2 * gap) - 1, 0.0F, 1.0F)};
}

}  // namespace

float share_inside(const ColumnProfile& column) {
  const ProfileCap cap = cap_of(column);
  const ProfileCap hollow = cap_of(from_other_end(column));
  const float ramp_weight = std::max(1 - cap.weight - hollow.weight, 0.0F);
  const float ramp = ramp_weight > 0 ? share_under_ramp(column) : 0;
  return (cap.weight * cap.share + hollow.weight * (1 - hollow.share) + ramp_weight * ramp) /
         (cap.weight + hollow.weight + ramp_weight);
}

}  // namespace kigata
