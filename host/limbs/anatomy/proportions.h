// How people are proportioned. Unless it says otherwise, a figure is the mean over the 6,068 adults of ANSUR
// II (US Army Natick Soldier RD&E Center, 2012). Spreads are wider than that survey's, which has no children
// and no old people, and they include the error of finding the part in a scan.
#pragma once

namespace kigata::limbs {

/// One length as a multiple of another.
struct Ratio {
  double mean;
  double spread;  ///< The standard deviation, as a share of the mean.
};

/// The height of the middle of the kneecap over the sole, in millimetres. A leg's other sizes go by it.
inline constexpr double usual_knee_height = 476;
inline constexpr Ratio foot_length_to_knee_height{0.554, 0.075};
inline constexpr Ratio stature_to_knee_height{3.6, 0.045};
inline constexpr Ratio calf_girth_to_knee_height{0.814, 0.14};

/// The survey has 1.736, but it presses a blade up into the crotch, and a scan shows the skin 25 mm lower.
inline constexpr Ratio crotch_to_knee_height{1.68, 0.04};
inline constexpr Ratio crotch_to_stature{0.467, 0.035};
inline constexpr Ratio crotch_to_buttock_height{0.91, 0.04};

/// The hip joint is level with the greater trochanter, which is this many knee heights over that crotch.
inline constexpr double hip_over_crotch = 0.17;

/// The ankle joint's height, as a share of the foot's length. The outer ankle bone, a little lower, is at
/// 0.266.
inline constexpr double ankle_height_to_foot_length = 0.29;
/// From the ankle joint to the knee, as a share of the knee's height.
inline constexpr double shank_to_knee_height =
    1 - ankle_height_to_foot_length * foot_length_to_knee_height.mean;

/// From the wrist to the elbow, in millimetres. An arm's other sizes go by it.
inline constexpr double usual_forearm_length = 259;
inline constexpr Ratio hand_to_forearm_length{0.732, 0.09};
inline constexpr Ratio wrist_girth_to_forearm_length{0.653, 0.15};
inline constexpr double upper_arm_to_forearm_length = 1.266;
/// From the elbow to the armpit.
inline constexpr Ratio armpit_to_forearm_length{0.85, 0.14};

}  // namespace kigata::limbs
