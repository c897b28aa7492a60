// Takes back as much of a smoothing as is needed for no triangle to pass through another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/rays/crossings.h"

namespace kigata {

/// Finds faults other than crossings among the triangles whose flag is set, and adds each triangle at fault
/// as a pair with itself.
using FaultFinder =
    std::function<void(std::span<const uint8_t> has_moved, std::vector<TrianglePair>& faults)>;

/// Moves the vertices of the triangles in `crossings` back towards `before`, step by step, and so too those
/// of any crossings that this makes. The points are written in place. Returns the number of pairs that still
/// cross, which is 0 unless they do so with the points `before`.
size_t undo_crossings(Mesh& mesh, const Points& before, std::span<const TrianglePair> crossings,
                      const FaultFinder& other_faults = {});

/// The same for all or part of a solid's surface, whose crossings are looked for as in a `deformed_solid`.
size_t undo_crossings(Mesh& mesh, const Points& before);

}  // namespace kigata
