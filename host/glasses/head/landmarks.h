// In the head frame. `side` is 1 for the left and -1 for the right.
#pragma once

#include "host/glasses/head/skin.h"

namespace kigata {

/// The left eye and the right, on their front surfaces or shut lids.
std::array<Vec3d, 2> find_eyes(const Skin& skin);

/// Where a spectacle arm rests: the crest of the groove between the ear and the scalp.
std::optional<Vec3d> find_ear_top(const Skin& skin, double side);

/// The foremost point of the middle line between two heights.
Vec3d foremost_between(const Skin& skin, int low, int high);

}  // namespace kigata
