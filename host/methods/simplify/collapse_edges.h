// The engine of simplification: greedy edge collapse, with the costs and the further rules left to the
// caller.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/methods/simplify/collapse_metric.h"
#include "host/methods/simplify/referee.h"
#include "host/methods/simplify/seams.h"

namespace kigata {

struct CollapseOptions {
  size_t triangles = 0;          ///< It stops at this many or fewer.
  bool stops_when_slow = false;  ///< It also stops after a round that removes only a few per cent.

  CollapseHistory* history = nullptr;  ///< Notes every collapse.
  Referee* referee = nullptr;  ///< Screens every collapse before it is made. `history` must be its own.
  Seams* seams = nullptr;      ///< For a mesh of shared walls. The counts are then of the solids' triangles.
};

/// Collapses cheap edges until it is told to stop, or no edge can go. Keeps the topology and turns no
/// triangle over. The result is the same for any number of threads. It is fastest on a mesh `in_slab_order`.
/// Returns how many triangles are left.
size_t collapse_edges(CollapseMesh& mesh, CollapseMetric& metric, const CollapseOptions& options,
                      const Feedback& feedback);

}  // namespace kigata
