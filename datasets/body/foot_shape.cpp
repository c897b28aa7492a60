#include "datasets/body/foot_shape.h"

#include <algorithm>
#include <cmath>

#include "datasets/body/shapes.h"

namespace kigata::datasets {

double to_foot(Vec3d point) {
  const double heel = to_egg(point, {1, 26, 26}, {31, 36, 34});
  const double instep = to_egg(point, {2, -35, 30}, {35, 80, 44});
  const double ball = to_egg(point, {10, -98, 14}, {47, 44, 23});
  const double edges = std::min(to_rod(point, {-26, -80, 20}, {-27, -132, 15}, 18),
                                to_rod(point, {26, -10, 11}, {45, -112, 9}, 12));
  double nearest_toe = INFINITY;
  for (const Toe& toe : toes) {
    nearest_toe = std::min(nearest_toe, to_rod(point, {toe.out * 0.93, 15 - toe.root, toe.radius + 5},
                                               {toe.out, -toe.tip, toe.radius}, toe.radius));
  }
  return melt(melt(melt(melt(heel, instep, 16), ball, 18), edges, 10), nearest_toe, 6);
}

double to_shoe(Vec3d point) {
  // The outline at the foot's widest level carries on down as the sole.
  const Vec3d upper{point.x, point.y, std::max(point.z, 14.0)};
  const double quarter = to_egg(upper, {1, -10, 25}, {46, 84, 68});
  const double toe_box = to_egg(upper, {4, -120, 12}, {64, 96, 42});
  return melt(melt(quarter, toe_box, 25), to_foot(upper) - 3, 8);
}

}  // namespace kigata::datasets
