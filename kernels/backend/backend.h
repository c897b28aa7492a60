#pragma once

#include <cstdint>

#include "kernels/core/geometry_buffers.h"
#include "kernels/polygonize/field.h"
#include "kernels/reduce/measures.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

/// Every kernel, on one device. All back ends give the same bytes. Results stay on the device until they
/// are downloaded, and no kernel changes its inputs. Any call on a GPU may throw DeviceError.
class Backend : public DeviceMemory {
 public:
  /// A closed, outward 2-manifold with distinct vertices. Throws TooLarge past `max_triangles`, which must
  /// not exceed `max_triangles_in_memory`.
  virtual DeviceSurface extract_surface(const Field& field, uint64_t max_triangles) const = 0;

  /// The same surface as polygons of three to seven sides, on the same vertices.
  virtual DeviceIndexLists native_polygons(const Field& field) const = 0;

  /// The paper's relaxation of the vertices that `extract_surface` gave for a closed `field`.
  virtual DevicePoints relax(const Field& field, const DevicePoints& points) const = 0;

  /// Smooths without shrinking.
  virtual DevicePoints smooth(const DeviceMesh& mesh, const SmoothingOptions& options) const = 0;

  /// For each vertex, the corners at it, in rising order.
  virtual DeviceIndexLists vertex_corners(const DeviceBuffer<uint32_t>& corners,
                                          size_t vertex_count) const = 0;

  /// The volume is that of the cone from `apex`, so the pieces of a closed mesh add up. An apex near the
  /// mesh loses the fewest digits.
  virtual Measures measure(const DeviceMesh& mesh, Vec3d apex) const = 0;
};

}  // namespace kigata
