// What a workshop needs, in the frame's own coordinates.
#pragma once

#include "host/base/device/job.h"
#include "host/glasses/frame/wearing.h"
#include "host/render/drawing/drawing.h"

namespace kigata {

/// The tubes united into one solid that does not cross itself, with grooves for the lenses.
Mesh frame_in_one_piece(const Glasses& glasses, Job& job);

/// The front, the left arm and the right, each a named part. Their hinge blocks have holes for a 1.2 mm pin.
std::vector<Mesh> frame_in_three_pieces(const Glasses& glasses, Job& job);

/// Each tube is a solid of its own.
PatchNetwork frame_patches(const Glasses& glasses);

/// At full size, seen from the front.
Drawing lens_outlines(const Glasses& glasses);

}  // namespace kigata
