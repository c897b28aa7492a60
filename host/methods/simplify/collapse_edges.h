// The engine of simplification: greedy edge collapse, with the costs and the further rules left to the
// caller.
#pragma once

#include <memory>
#include <span>

#include "host/base/feedback/feedback.h"
#include "host/methods/simplify/collapse_rules.h"
#include "host/methods/simplify/seams.h"

namespace kigata {

/// Collapses cheap edges until `triangles` or fewer are left, or no edge can go. Keeps the topology and turns
/// no triangle over. The result is the same for any number of threads. It is fastest on a mesh
/// `in_slab_order`. Returns how many are left. With `seams`, the mesh is of shared walls, and the
/// counts are of the solids' triangles.
size_t collapse_edges(CollapseMesh& mesh, CollapseMetric& metric,
                      std::span<const std::unique_ptr<CollapseGuard>> guards, size_t triangles,
                      const Feedback& feedback, Seams* seams = nullptr);

}  // namespace kigata
