// An average adult's straight left arm, in millimetres. The wrist joint is at the origin and the arm runs up
// the z axis. The elbow bends towards -y, which is also the thumb's edge of the hand; the palm faces -x.
// Lengths and girths are rounded means of ANSUR II (US Army, 2012), women and men alike, at a stature of 1.72
// m.
#pragma once

#include <array>

#include "datasets/body/shapes.h"

namespace kigata::datasets {

inline constexpr double arm_fingertip_z = -185;
inline constexpr double arm_elbow_z = 260;
inline constexpr double arm_shoulder_z = 545;

/// From the fingers, taken together, to the deltoid.
inline constexpr std::array<Slice, 16> arm_slices{{{arm_fingertip_z, 0, 9, 28},
                                                   {-140, 0, 11, 38},
                                                   {-95, 0, 15, 43},
                                                   {-55, 0, 19, 42},
                                                   {-25, 0, 21, 35},
                                                   {0, 0, 21.5, 31.5},
                                                   {30, 0, 22.5, 31},
                                                   {80, 0, 27, 33},
                                                   {140, 0, 36, 39},
                                                   {205, 0, 44, 43},
                                                   {arm_elbow_z, 0, 44, 39},
                                                   {300, 0, 40, 42},
                                                   {370, 0, 43, 51},
                                                   {430, 0, 46, 54},
                                                   {495, 0, 51, 56},
                                                   {560, 0, 49, 55}}};

}  // namespace kigata::datasets
