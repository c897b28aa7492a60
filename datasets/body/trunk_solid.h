// The trunk, the neck and the head, upright. Points are in the frame of the trunk, before the figure is
// scaled and set on its support.
#pragma once

#include "datasets/body/figure.h"
#include "datasets/body/shapes.h"

namespace kigata::datasets {

class TrunkSolid {
 public:
  explicit TrunkSolid(const Figure& figure) : figure_(figure) {}

  /// About the signed distance to the parts that the figure has, negative inside.
  double distance(Vec3d point, Layer layer) const;

  /// Where a reference height from the crotch to the chin is on this figure.
  double height_of(double reference_height) const;

  Vec3d left_shoulder() const;
  Vec3d top_of_head() const;

  /// How far the buttocks reach behind the hip joints.
  double buttock_depth() const { return buttock().centre.y + buttock().radii.y; }

 private:
  Slice section(double z) const;
  Egg buttock() const;
  double to_torso(Vec3d own) const;
  double to_skirt(Vec3d own) const;

  Figure figure_;
};

}  // namespace kigata::datasets
