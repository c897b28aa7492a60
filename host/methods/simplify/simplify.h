#pragma once

#include <optional>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// It stops at whichever of `triangles` and `error` it meets first.
struct SimplifyGoal {
  size_t triangles = 0;
  std::optional<double> error;  ///< The most that the two surfaces may be apart.
  bool avoids_crossings = false;
  bool locks_borders = false;
};

/// Keeps the topology, and the outline of borders. Warns if it must stop short of `goal.triangles`.
Mesh simplify(const Mesh& input, const SimplifyGoal& goal, Feedback& feedback);

}  // namespace kigata
