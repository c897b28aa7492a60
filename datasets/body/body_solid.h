// A whole figure as one implicit solid, and the truth about its skeleton. Points are in the body's frame, in
// millimetres.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "datasets/body/arm_solid.h"
#include "datasets/body/figure.h"
#include "datasets/body/leg_solid.h"
#include "datasets/body/trunk_solid.h"

namespace kigata::datasets {

struct TrueLimb {
  /// The centres of the ankle, knee and hip, or of the wrist, elbow and shoulder. The knee's is level with
  /// the middle of the kneecap. Joints that a residual limb has lost are where they would be.
  std::array<Vec3d, 3> joints;
  std::optional<Vec3d> residual_tip;
};

/// By the names `left_leg`, `right_leg`, `left_arm` and `right_arm`.
using TrueLimbs = std::map<std::string, TrueLimb>;

class BodySolid {
 public:
  explicit BodySolid(const Figure& figure);

  /// About the signed distance, negative inside. Any number of threads may call it.
  double distance(Vec3d point, Layer layer = Layer::skin) const;

  /// Holds the solid, with room to spare.
  Box bounds() const;

  /// Those that the figure has.
  TrueLimbs limbs() const;

  /// See Figure::landmarks. The crotch is the trunk's lowest point, however far down the thighs touch.
  Landmarks landmarks() const;

  /// The slab of a seat that fits the figure, if it sits.
  Box seat() const;

 private:
  Vec3d placed(Vec3d by_trunk) const { return placement_.apply(by_trunk) * figure_.scale; }
  double to_legs_and_trunk(Vec3d by_trunk, double trunk, Layer layer) const;
  Motion onto_support() const;
  void hang_arm_beside_thigh(size_t side);

  Figure figure_;
  TrunkSolid trunk_;
  std::array<LegSolid, 2> legs_;
  std::array<ArmSolid, 2> arms_;
  Motion placement_;  ///< From the trunk's frame to the body's, before the scale.
  Box seat_;          ///< Before the scale.
};

}  // namespace kigata::datasets
