// The signs of a knee, an elbow and an armpit in a limb's own shape and proportions.
#pragma once

#include "host/limbs/anatomy/limb.h"

namespace kigata::limbs {

/// The knee's height or the forearm's length, from the foot or the hand, or else from the limb's thickness.
Estimate guess_size(LimbKind kind, const Trace& trace, const std::optional<Foot>& foot);

/// Where along the draft of a limb its knee or its elbow is. `size` is that of `guess_size`.
Evidence joint_evidence(const Limb& limb, const Trace& trace, Estimate size);

/// Sets an arm's root, once its elbow is placed.
void find_armpit(Limb& arm, const CloudIndex& scan);

}  // namespace kigata::limbs
