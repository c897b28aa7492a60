// The CPU's fast path for vertex_corners.h, where corners that follow each other are at vertices with near
// numbers. Each task then takes a range of vertices and reads only the stretches of corners that can touch
// it, so it needs no atomics, and its lists come out sorted.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "kernels/core/geometry_buffers.h"

namespace kigata::adjacency {

/// Returns what `vertex_corners` does, or nothing if the corners are in too little order for this way to pay.
std::optional<IndexLists> tuned_vertex_corners(const HostBuffer<uint32_t>& corners, size_t vertex_count);

}  // namespace kigata::adjacency
