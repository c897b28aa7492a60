#pragma once

#include <cstdint>

#include "kernels/core/geometry_buffers.h"
#include "kernels/nearest/point_grid.h"
#include "kernels/polygonize/field.h"
#include "kernels/reduce/measures.h"
#include "kernels/relax/smoothing_options.h"
#include "kernels/slice/planes.h"
#include "kernels/solve/sparse_matrix.h"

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

  virtual DevicePointGrid index_points(const DevicePoints& points, GridFrame frame) const = 0;

  /// Exact, and of equally near points the first; `none` where no point is within `reach`.
  virtual DeviceBuffer<Neighbour> nearest(const DevicePointGrid& grid, const DevicePoints& queries,
                                          float reach) const = 0;

  /// For each of the grid's points.
  virtual DeviceBuffer<LocalPlane> local_planes(const DevicePointGrid& grid) const = 0;

  /// `matrix` is symmetric and positive definite; the unknown of an empty row is zero. On CUDA the products
  /// are cuSPARSE's, so this one kernel agrees with the CPU only to within the tolerance.
  virtual DevicePoints solve(const DeviceSparseMatrix& matrix, const DevicePoints& sides,
                             SolveLimits limits) const = 0;

  /// Fastest when planes of one normal follow each other in rising order. Throws TooLarge.
  virtual DeviceSections slice(const DeviceMesh& mesh, std::span<const Plane> planes) const = 0;

  /// The difference of two is the exact volume between their planes, if the mesh is closed there.
  virtual std::vector<double> volumes_behind(const DeviceMesh& mesh, Vec3d normal,
                                             std::span<const double> heights, Vec3d centre) const = 0;
};

}  // namespace kigata
