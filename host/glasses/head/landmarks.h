// Finds the eyes, the ears, the brow and the nose on a skin that is already roughly in the head frame (see
// face_search.h). All points are in that frame, in mm.
#pragma once

#include "host/glasses/head/skin.h"

namespace kigata {

/// The centres of the left eye and the right, on their front surfaces or shut lids. It always gives its best
/// estimate, and does not check that there are eyes.
std::array<Vec3d, 2> find_eyes(const Skin& skin);

/// Where a spectacle arm rests: the crest of the groove between the ear and the scalp. `side` is 1 for the
/// left ear and -1 for the right. Returns nothing if no ear stands out from the scalp.
std::optional<Vec3d> find_ear_top(const Skin& skin, double side);

/// The foremost point of the face's midline between the heights `low` and `high`. If the skin has none there,
/// it is a point 20 mm behind the eyes, midway between those heights.
Vec3d foremost_between(const Skin& skin, int low, int high);

}  // namespace kigata
