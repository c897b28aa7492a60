#pragma once

#include "host/limbs/scan/feet.h"

namespace kigata {

inline constexpr std::array<const char*, 2> side_names{"left", "right"};

/// The rough shape of a standing body in its own frame. Left comes before right.
struct Stance {
  std::array<Track, 2> legs;
  std::array<Foot, 2> feet;
  std::optional<double> fork;  ///< About the height of the crotch.
  Track trunk;                 ///< Empty without a fork.
  double top = 0;
};

/// Refuses a cloud without two legs and feet.
Stance find_stance(const Cloud& upright);

/// Turns signed normals outwards, or marks them as unsigned if the legs show that they point both ways.
void settle_normals(Cloud& upright, const Stance& stance);

}  // namespace kigata
