// From a raw scan to the skeletons of the limbs in it. It needs no unit, pose or landmark.
#pragma once

#include "host/limbs/anatomy/limb.h"
#include "host/limbs/anatomy/posture.h"

namespace kigata::limbs {

/// The trunk of a patient who stands.
struct Trunk {
  Vec3d crotch;
  double crotch_spread = 0;  ///< The standard deviation of its height.
  Outlines outlines;         ///< Level ones, by height.
};

/// All but `frame` is in the body's frame.
struct Anatomy {
  BodyFrame frame;  ///< From the coordinates of the scan's `points`.
  FloorSource floor = FloorSource::none;
  bool stands = false;
  bool is_front_sure = true;

  /// Those that were wanted, and the fellow of any that has one in the scan. The left is first.
  std::vector<Limb> limbs;
  std::optional<Trunk> trunk;  ///< Only if both legs stand and the scan shows the crotch.

  CloudIndex scan{{}};        ///< The coarse cloud, without its flats.
  CloudIndex unsmoothed{{}};  ///< The points that it was made from, with no normals.
  std::vector<Plane> flats;   ///< Those of the room and its furniture.

  const Limb* find(LimbName name) const;
  const Limb* fellow_of(const Limb& limb) const { return find({limb.name.kind, 1 - limb.name.side}); }
};

/// `wanted` must not be empty. The hints are in the coordinates of the scan's `points`. Throws InputError,
/// saying what was seen, if the scan does not show those limbs.
Anatomy find_anatomy(const Mesh& scan, std::span<const LimbName> wanted, FrameHints hints,
                     const Backend& backend);

}  // namespace kigata::limbs
