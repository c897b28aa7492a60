// Tells the patient's skin from everything else in a scan, by the anatomy that was found.
#pragma once

#include "host/limbs/anatomy/anatomy.h"

namespace kigata::limbs {

/// The scan's points that lie near these limbs of the anatomy, or near its trunk, in the body's frame. Hands
/// beside the thighs, furniture, walking aids and the floor are left out.
Cloud skin_points(const Mesh& scan, const Anatomy& anatomy, std::span<const Limb* const> limbs,
                  const Backend& backend);

}  // namespace kigata::limbs
