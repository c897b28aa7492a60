// Mends the vertices at which the solids could not be parted without crossing.
#pragma once

#include <span>
#include <vector>

#include "host/geometry/rays/crossings.h"
#include "host/methods/walls/parting.h"
#include "host/methods/walls/walls.h"

namespace kigata {

/// `undo_crossings` for walls. It also steps back where they are unpartable, and keeps `shared` up to date.
void undo_wall_faults(Walls& walls, std::span<SharedCopies> shared, const Points& before,
                      std::vector<TrianglePair> crossings);

/// Moves the neighbours of each unpartable vertex by a small part of an edge, if that mends it and makes no
/// crossing. The points are replaced, not written into.
void loosen_unpartable(Walls& walls, std::span<SharedCopies> shared);

}  // namespace kigata
