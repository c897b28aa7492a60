// Bends the arms (temples) of a frame round a head.
#pragma once

#include "host/glasses/frame/design.h"
#include "host/glasses/frame/tube.h"
#include "host/glasses/head/skin.h"

namespace kigata {

/// Shapes one arm, in the head frame: two tube segments, from the end piece's last ring `hinge` to the top of
/// the ear at `ear`, and then down behind it. With `size.temple` its centre line has that length. If no shape
/// clears the skin, the one that enters it least is returned.
Tube fit_arm(const TubeRing& hinge, Vec3d ear, const Skin& skin, const Shape& shape, const FrameSize& size);

/// The arc length of a tube's centre line.
double length_of(const Tube& tube);

}  // namespace kigata
