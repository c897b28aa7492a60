// The linear system of Hiraoka, "Development of Measurement Software based on Scanning Points": the
// displacement of a mesh's vertices that best meets some pulls, while changing its shape as little as its
// stiffness asks.
#pragma once

#include <vector>

#include "host/geometry/mesh/half_edges.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// Weights on the squared differences of a displacement: along each edge, and between a vertex and its
/// neighbours' sum.
struct Stiffness {
  float stretch = 0;
  float bend = 0;
};

/// The least-squares displacement of a mesh's vertices under pulls. One matrix serves all three coordinates.
class DisplacementSystem {
 public:
  /// Without `can_bend` the matrix is a third the size, and `Stiffness::bend` must be zero.
  DisplacementSystem(const Mesh& mesh, const HalfEdges& edges, bool can_bend);

  /// Begins a new system, with no pulls.
  void start(Stiffness stiffness);

  /// Asks for a vertex to be displaced by `move`. The weight multiplies the squared shortfall.
  void pull_vertex(uint32_t vertex, Vec3f move, float weight);

  /// The same for the point of a triangle that has the barycentric coordinates `shares`.
  void pull_triangle(uint32_t triangle, Vec3f shares, Vec3f move, float weight);

  const SparseMatrix& matrix() const { return matrix_; }
  const Points& sides() const { return sides_; }

  /// Returns `points`, displaced.
  Points moved(const Points& points, SolveLimits limits, const Backend& backend) const;

 private:
  HostBuffer<uint32_t> corners_;
  SparseMatrix matrix_;
  std::vector<Stiffness> units_;  ///< For each entry, what a stiffness of 1 adds to it.
  HostBuffer<std::array<uint32_t, 3>>
      entries_;  ///< For each corner, its row's entries for the triangle's corners.
  Points sides_;
};

}  // namespace kigata
