// What a workshop needs to make a fitted frame: solids to print, patches for CAD, and outlines to cut lenses
// by. The solids and patches are in the frame's own coordinates, in mm.
#pragma once

#include "host/base/device/job.h"
#include "host/glasses/frame/wearing.h"
#include "host/render/drawing/drawing.h"

namespace kigata {

/// Unites all the tubes into one closed solid that does not cross itself, with grooves for the lenses. Detail
/// under 0.2 mm is lost.
Mesh frame_in_one_piece(const Glasses& glasses, Job& job);

/// The front, the left arm and the right arm as separate solids, each with one named part. Their hinge
/// knuckles interlock, and have holes for a 1.2 mm pin.
std::vector<Mesh> frame_in_three_pieces(const Glasses& glasses, Job& job);

/// The frame's exact Bezier patches. Each tube is a closed shell of its own: they overlap, and have no
/// grooves.
PatchNetwork frame_patches(const Glasses& glasses);

/// Both lenses' outlines at full size, as seen from the front, with their boxing sizes.
Drawing lens_outlines(const Glasses& glasses);

}  // namespace kigata
