// One leg with its foot, stretched to the figure's proportions and posed at its joints. Points are in the
// frame of the trunk, before the figure is scaled and set on its support.
#pragma once

#include <array>
#include <optional>

#include "datasets/body/figure.h"
#include "datasets/body/leg_shape.h"
#include "datasets/body/motion.h"

namespace kigata::datasets {

class LegSolid {
 public:
  LegSolid(const Figure& figure, size_t side);

  /// About the signed distance, negative inside.
  double distance(Vec3d point, Layer layer) const;

  /// The centres of the ankle, the knee and the hip. A residual limb's are where they would be.
  std::array<Vec3d, 3> joints() const;

  std::optional<Vec3d> residual_tip() const;

  /// Named without the side.
  Landmarks landmarks() const;

  /// The height of the lowest point under the heel or the ball of the foot, with the shoe if there is one.
  double sole_height() const;

  /// The least distance from the midline to the leg's inner side, from ankle to knee. Negative if it crosses.
  double clearance() const;

 private:
  // "Own" coordinates are LegShape's. "Rest" ones are those of a left leg whose joints' angles are all zero.
  Vec3d axis_at(double reference_height) const;
  Vec3d own_of(Vec3d rest) const;
  Vec3d rest_of(Vec3d own) const;
  Vec3d posed(Vec3d own, const Motion& part) const;
  Vec3d posed(Vec3d own) const;

  double overlap_at(double z) const;
  double spread_at(double z) const;
  double with_foot(double leg, Vec3d rest, Layer layer) const;

  Figure figure_;
  size_t side_;
  FigureLeg leg_;
  LegShape shape_;
  Motion hip_, ankle_;
  Hinge knee_;

  /// How much deeper the leg is for being pressed against the other, at even steps of reference height.
  static constexpr double spread_step = 20;
  std::array<double, 50> spreads_{};
};

}  // namespace kigata::datasets
