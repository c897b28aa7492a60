// The first, cheap part of a strong simplification: it removes the short edges of smooth parts, which any
// order of collapses would remove, without ranking them.
#pragma once

#include <cmath>

#include "host/base/feedback/feedback.h"
#include "host/methods/simplify/history.h"

namespace kigata {

/// What the finished simplification will keep. Thinning stays well short of both.
struct ThinningLimits {
  size_t triangles = 0;
  float error = INFINITY;  ///< In millimetres.
};

/// Whether thinning can do anything to a mesh of `now` triangles that is to keep `triangles`.
bool is_worth_thinning(size_t now, size_t triangles);

/// Keeps the topology, turns no triangle over, and leaves borders and locked vertices alone. The result is
/// the same for any number of threads. Each collapse is noted in `history`, if there is one.
void thin_out(CollapseMesh& mesh, ThinningLimits limits, CollapseHistory* history, const Feedback& feedback);

}  // namespace kigata
