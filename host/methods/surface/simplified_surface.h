// Extraction, smoothing and simplifying in one pass over the slices: the whole job, for most printable
// models.
#pragma once

#include <optional>

#include "host/geometry/mesh/mesh.h"
#include "host/methods/simplify/goal.h"
#include "host/methods/surface/level.h"

namespace kigata {

/// The level's surface, smoothed as by `smooth_voxel_surface` if there are `smoothing_rounds`, and simplified
/// as by `simplify`. The raw surface need not fit in the job's memory. Its `space` is not yet set. Throws
/// InputError if the surface is empty, or the result does not fit.
Mesh simplified_surface(const Level& level, std::optional<int> smoothing_rounds, const SimplifyGoal& goal,
                        Job& job);

}  // namespace kigata
