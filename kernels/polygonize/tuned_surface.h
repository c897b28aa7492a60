// The CPU's fast path. It gives the same bytes as portable_surface.h.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/polygonize/field.h"

namespace kigata::polygonize {

struct TunedSurface {
  Points points;
  HostBuffer<uint32_t> corners;
  uint32_t shared_vertices = 0;  ///< See DeviceSurface.
};

/// Does what `Backend::extract_surface` does, and throws what it throws. `voxels` are those of `field`, in
/// host memory.
TunedSurface extract_tuned_surface(const Field& field, const std::byte* voxels, uint64_t max_triangles);

}  // namespace kigata::polygonize
