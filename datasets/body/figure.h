// A standing lower body as a smooth implicit solid, in the body's frame. Its sizes are round numbers for an
// adult of about 1.72 m; it is no real person.
#pragma once

#include <array>

#include "host/limbs/fit/leg_template.h"

namespace kigata::datasets {

struct LegPose {
  double ankle_x = 130;  ///< From the midline.
  double ankle_y = 0;
  double toe_out = 8;   ///< In degrees.
  double swelling = 0;  ///< Added to the calf's radius.
};

struct Figure {
  double height = 1;  ///< These four are factors.
  double girth = 1;
  double foot_length = 1;
  double foot_width = 1;
  std::array<LegPose, 2> legs{};
  double hand_gap = 0;  ///< Between each thigh and a hand that hangs beside it; zero for no arms.

  /// About the signed distance, negative inside.
  double distance(Vec3d point) const;

  Landmarks landmarks() const;

  /// Closed, with triangles of about `step`. It ends over the waist.
  Mesh mesh(double step) const;

  double waist_top() const { return 1100 * height; }

  /// An adult's sizes and stance, by chance.
  static Figure random(unsigned seed);
};

}  // namespace kigata::datasets
