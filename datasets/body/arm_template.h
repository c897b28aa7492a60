// Makes the template that is fitted to scans of arms.
#pragma once

#include "host/formats/landmarks/landmarks.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata::datasets {

/// The arm of arm_profile.h with a mitten for a hand, in about 2,000 triangles. It is closed at the fingertip
/// and open just above the shoulder joint. Every section square to z is one loop, star-shaped about the axis.
Mesh arm_template();

/// The joint centres `wrist`, `elbow` and `shoulder`, and the `fingertip`. All are on the axis.
Landmarks arm_template_landmarks();

}  // namespace kigata::datasets
