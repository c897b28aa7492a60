// One limb's skeleton and rough shape, in the body's frame and in millimetres.
#pragma once

#include "host/limbs/anatomy/evidence.h"
#include "host/limbs/anatomy/limb_name.h"
#include "host/limbs/anatomy/proportions.h"
#include "host/limbs/anatomy/traces.h"
#include "host/limbs/outline/axis.h"

namespace kigata::limbs {

/// What is at the far end of a limb. It is also where distances along its axis start.
enum class FarEnd : uint8_t {
  extremity,  ///< A foot or a hand. Distances are from the ankle or the wrist joint.
  stump,      ///< It ends in skin, as a residual limb does.
  unseen,     ///< The scan ends first.
};

struct Limb {
  /// With a wider spread than this, in millimetres, the knee or the elbow has not been found.
  static constexpr double lost_joint_spread = 40;

  LimbName name;
  FarEnd far_end = FarEnd::unseen;
  Axis axis;
  Outlines outlines;
  Interval seen;  ///< The stretch of the axis that the scan shows.

  /// The knee's height over the sole, or the forearm's length. Without a foot or a hand it is a guess.
  double size = 0;
  double joint_spread = 0;    ///< The standard deviation of `axis.joint_along`.
  Estimate root;              ///< Where along it the crotch or the armpit is.
  bool is_root_seen = false;  ///< Otherwise `root` is by proportions alone.

  std::optional<Foot> foot;
  std::optional<Vec3d> fingertip;

  /// Where along it the ankle or the wrist is, or would be.
  double far_joint_along() const {
    return far_end == FarEnd::extremity
               ? 0
               : axis.joint_along - size * (name.is_leg() ? shank_to_knee_height : 1);
  }
  /// Whether the scan shows the knee or the elbow, and enough beyond it to be sure.
  bool is_joint_seen() const {
    return joint_spread <= lost_joint_spread && axis.joint_along > seen.low + 30 &&
           axis.joint_along < seen.high - 40 * scale();
  }
  /// Against the usual adult's.
  double scale() const { return size / (name.is_leg() ? usual_knee_height : usual_forearm_length); }
  /// A point of the smoothed outline at a place, in a direction of its plane.
  Vec3d skin_at(double along, PlanePoint direction) const {
    return axis.plane(along).placed(outlines.smoothed_at(along).point_towards(direction));
  }
  Vec3d centre_at(double along) const { return axis.plane(along).placed(outlines.smoothed_at(along).centre); }
};

/// Where the knee or the elbow is, by the corner of a limb that is bent far enough to have one. `size` is as
/// in Limb.
std::optional<Corner> bend_of(const Trace& trace, LimbKind kind, double size);

/// A first skeleton, with the knee or the elbow at the trace's corner, or where `size` would put it.
Limb draft_limb(LimbName name, const Trace& trace, const std::optional<Foot>& foot, double size, Vec3d back,
                const CloudIndex& scan);

/// Moves the knee or the elbow to a place along the draft, and finds the outlines again.
void place_joint(Limb& limb, Estimate joint, const Trace& trace, const CloudIndex& scan);

/// Finds the outlines along the limb's axis up to about its root, and the stretch that they show.
void outline_limb(Limb& limb, std::span<const Station> stations, const CloudIndex& scan);

}  // namespace kigata::limbs
