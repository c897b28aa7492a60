// What lies above a pair of legs: the crotch, the hips and waist, and the top of the head.
#pragma once

#include "host/limbs/anatomy/limb.h"

namespace kigata::limbs {

/// A pair of thighs, seen in a frame that starts between the knees and whose z runs up between them. Heights
/// are along that z.
class Thighs {
 public:
  /// The legs must outlive it. If the patient stands, z is the body's.
  Thighs(const Limb& left, const Limb& right, bool stands);

  const Frame& frame() const { return frame_; }

  /// The crotch's height by the groove between the thighs and by the buttocks, and by no proportion. Nothing
  /// if the scan does not show the thighs meeting the trunk. The groove is too narrow for the coarse `scan`,
  /// so it is read from the same points `unsmoothed`.
  std::optional<Evidence> crotch_evidence(const CloudIndex& scan, const CloudIndex& unsmoothed) const;

  /// Where a crotch at `height` is along one leg. It is taken through the hip joint, so that it is the same
  /// however the thigh is swung.
  double root_along(size_t side, double height) const;
  double height_of_root(size_t side, double along) const;

  /// The middle between the thighs at a height.
  Vec3d middle_at(double height) const;

 private:
  Vec3d axis_at(size_t side, double height) const;
  std::optional<double> groove_fill(const CloudIndex& scan, double height) const;
  std::optional<double> buttock_depth(const CloudIndex& scan, double height) const;

  std::array<const Limb*, 2> legs_;
  bool stands_;
  Frame frame_;
};

/// The height of the top of a standing patient's head, if the scan shows it. `middle` is between the thighs.
std::optional<double> find_stature(const CloudIndex& scan, Vec3d middle, double knee_height);

/// Level outlines of a standing patient's hips and waist, by height, from a little over the crotch.
Outlines outline_trunk(const Limb& left, const Limb& right, Vec3d crotch, const CloudIndex& scan);

}  // namespace kigata::limbs
