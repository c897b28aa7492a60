// Cheap passes that narrow down which triangles need the exact search for crossings. Each keeps the order of
// the triangles that it is given.
#pragma once

#include <cstdint>
#include <span>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// At least those of `triangles` whose box touches that of a flagged one of them. `flagged` has a flag for
/// each triangle of the mesh.
HostBuffer<uint32_t> triangles_near_flagged(const Mesh& mesh, std::span<const uint32_t> triangles,
                                            std::span<const uint8_t> flagged);

/// Those of `triangles` that lie where they do not all face one way: at folds, sharp edges and thin gaps or
/// walls. Two whose boxes touch are always kept if their normals are more than 130 degrees apart. Unless
/// `is_two_sided` is empty it has a flag for each triangle of the mesh, and a flagged one faces no way.
HostBuffer<uint32_t> triangles_in_folds(const Mesh& mesh, std::span<const uint32_t> triangles,
                                        std::span<const uint8_t> is_two_sided = {});

}  // namespace kigata
