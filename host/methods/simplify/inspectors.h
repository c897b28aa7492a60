// The rules of simplification that look beyond an edge's star: no self-intersections, and a bound on the
// error. They judge the mesh after many collapses, and `Referee` undoes those that they blame.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "host/methods/simplify/history.h"
#include "host/methods/walls/patches.h"

namespace kigata {

/// Two triangles of the mesh that break a rule between them, or one twice.
using Fault = std::array<uint32_t, 2>;

class Inspector {
 public:
  Inspector() = default;
  Inspector(const Inspector&) = delete;
  Inspector& operator=(const Inspector&) = delete;
  virtual ~Inspector() = default;

  /// Returns the faults that may have come from the triangles in `changed`, in an order that does not depend
  /// on the threads. Those are all that have changed, gone or come back since the last call, each once; at
  /// the first call, they are all that have changed and are not gone.
  virtual std::vector<Fault> find_faults(std::span<const uint32_t> changed) = 0;
};

/// Finds triangles that pass through each other. With `is_solid`, the mesh began as all or a slab of the
/// surface of solids that neither cross nor overlap, which allows a faster search.
std::unique_ptr<Inspector> crossing_inspector(const CollapseMesh& mesh, bool is_solid);

/// For walls that have been cut into `patches`: finds where their solids could not be parted without
/// crossing.
std::unique_ptr<Inspector> parting_inspector(const CollapseMesh& mesh, const WallPatches& patches);

/// Finds the places where the mesh and `original`, which it was made from, are over `distance` millimetres
/// apart.
std::unique_ptr<Inspector> distance_inspector(const CollapseMesh& mesh, const CollapseHistory& history,
                                              const LinkedMesh& original, float distance);

}  // namespace kigata
