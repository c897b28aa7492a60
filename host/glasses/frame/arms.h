#pragma once

#include "host/glasses/frame/design.h"
#include "host/glasses/frame/tube.h"
#include "host/glasses/head/skin.h"

namespace kigata {

/// Two bent tubes in the head frame, from the hinge over the ear and down behind it, clear of the skin.
Tube fit_arm(const TubeRing& hinge, Vec3d ear, const Skin& skin, const Shape& shape, const FrameSize& size);

/// Along its centre line.
double length_of(const Tube& tube);

}  // namespace kigata
