// The exact search for crossings among some of a mesh's triangles.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// The pairs of `triangles` that pass through each other, sorted, each with its lower number first. Unless
/// `flagged` is empty it has a flag for each triangle of the mesh, and pairs of two zeros are left out.
std::vector<std::array<uint32_t, 2>> sweep_for_crossings(const Mesh& mesh,
                                                         std::span<const uint32_t> triangles,
                                                         std::span<const uint8_t> flagged);

}  // namespace kigata
