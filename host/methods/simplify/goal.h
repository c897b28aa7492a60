// How far to simplify, and under which rules.
#pragma once

#include <cstddef>
#include <optional>

namespace kigata {

/// Simplifying stops at whichever of `triangles` and `error` it meets first.
struct SimplifyGoal {
  size_t triangles = 0;
  std::optional<double> error;    ///< The most that the two surfaces may be apart, in millimetres.
  bool avoids_crossings = false;  ///< The result has no triangle that passes through another.
  bool locks_borders = false;     ///< Keeps every vertex on a border where it is.
};

}  // namespace kigata
