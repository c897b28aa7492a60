// What a scanner sees besides the patient: furniture, walking aids and the room. Lengths are in millimetres,
// in the body's frame.
#pragma once

#include <vector>

#include "datasets/body/figure.h"

namespace kigata::datasets {

/// A block with two opposite corners at `from` and `to`; or, if it has a radius, a cylinder between them.
struct Thing {
  Vec3d from, to;
  double radius = 0;
};

using Things = std::vector<Thing>;

/// A closed mesh for each, joined. There must be at least one.
Mesh mesh_things(const Things& things);

/// Just behind a figure that stands.
Things wall_behind(const Figure& figure);

/// With a back and four legs, for a figure that sits.
Things chair_under(const Figure& figure);

/// For a figure that lies. Its top is at z = 0, and a block bears the heels if they are raised.
Things couch_under(const Figure& figure);

/// A walking stick outside the left (0) or the right (1) foot of a figure that stands.
Things stick_beside(const Figure& figure, size_t side);

/// Four posts and their rails, in front of and beside a figure that stands.
Things walking_frame_round(const Figure& figure);

/// A low disc whose top is at z = 0.
Things turntable();

}  // namespace kigata::datasets
