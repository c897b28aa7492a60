// The default figure's left foot, bare or shod. Points are outwards, backwards and up from the floor under
// the ankle.
#pragma once

#include <array>

#include "kernels/core/vec3.h"

namespace kigata::datasets {

/// Where a toe starts and ends, ahead of the ankle and towards the foot's outer edge.
struct Toe {
  double root, tip, out, radius;
};

inline constexpr std::array<Toe, 5> toes{{{140, 180, -29, 13},
                                          {140, 183, -4, 8.5},
                                          {136, 175, 15.5, 8},
                                          {128, 164, 34, 7.5},
                                          {116, 147, 51.5, 7}}};

inline constexpr Vec3d back_of_heel{0, 62, 26};
inline constexpr double shoe_sole_thickness = 22;

/// It reaches under z = 0, where the caller cuts it to a flat sole.
double to_foot(Vec3d point);

/// It goes down without end, and is cut likewise.
double to_shoe(Vec3d point);

}  // namespace kigata::datasets
