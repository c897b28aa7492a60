// How the patient is placed: which way is up and to the front, and whether they stand on a floor.
#pragma once

#include "host/limbs/anatomy/sighting.h"

namespace kigata::limbs {

enum class FloorSource : uint8_t { none, given, scanned, soles };

struct Posture {
  Frame body;  ///< The body's frame, in the sighting's coordinates.
  FloorSource floor = FloorSource::none;
  bool stands = false;        ///< On that floor, so that heights over it mean something.
  bool is_front_sure = true;  ///< Otherwise left and right may be the wrong way round.
};

/// `kind` says which of the sighted limbs matter; there must be one. The hints' floor is in millimetres.
Posture find_posture(const Sighting& sighting, LimbKind kind, const FrameHints& hints);

/// The unit direction from the second limb of a pair to the first.
Vec3d across_pair(const Trace& first, const Trace& second);

/// The direction that the back of a limb faces, square to its lower segment. Its length is about 1 if that is
/// plain, as from a foot or a bent joint, and less as the sign is weaker.
Vec3d back_of(const Trace& trace, LimbKind kind);

}  // namespace kigata::limbs
