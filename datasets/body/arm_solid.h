// One arm with its hand, stretched to the figure's proportions and posed at its joints. Points are in the
// frame of the trunk, before the figure is scaled and set on its support.
#pragma once

#include <array>
#include <vector>

#include "datasets/body/figure.h"
#include "datasets/body/motion.h"
#include "datasets/body/shapes.h"

namespace kigata::datasets {

class ArmSolid {
 public:
  /// `shoulder` is the centre of the left shoulder joint.
  ArmSolid(const Figure& figure, size_t side, Vec3d shoulder);

  /// About the signed distance, negative inside.
  double distance(Vec3d point) const;

  /// The centres of the wrist, the elbow and the shoulder.
  std::array<Vec3d, 3> joints() const;
  Vec3d shoulder() const { return mirrored(shoulder_, side_); }

  /// Points down the palm's side of the hand and the forearm.
  std::vector<Vec3d> inner_side() const;

 private:
  // "Own" coordinates are those of arm_profile.h.
  Vec3d own_of(Vec3d point) const;
  Vec3d posed(Vec3d own) const;
  double stretch_at(double above_elbow) const;
  double twist_at(double z) const;
  Slice section(double z) const;

  FigureArm arm_;
  Build build_;
  Proportions proportions_;
  double girth_;
  size_t side_;
  Vec3d shoulder_, hanging_elbow_;
  Motion swing_;
  Hinge elbow_;
  std::vector<Egg> lobes_;
};

}  // namespace kigata::datasets
