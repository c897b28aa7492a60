// Matches a lattice's surface with the mesh that it is being fitted to.
#pragma once

#include "host/geometry/cage/topology.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// One row of the least-squares fit: the point (u, v) of a patch should move by `distance` along the unit
/// vector `direction`. Patches are numbered as by `round_cage`.
struct FitConstraint {
  uint32_t patch = 0;
  float u = 0, v = 0;
  Vec3f direction{};
  float distance = 0;
  float weight = 0;
};

/// The mesh that a lattice is fitted to, with its samples and indexes. A lattice that is given to it must
/// have only triangles and quads, and be relative to the mesh's origin.
class FitTarget {
 public:
  /// Takes `samples` points spread by area, and the point nearest each of `details`. `marked` must outlive
  /// the target.
  FitTarget(const MarkedMesh& marked, size_t samples, const Points& details);

  /// The closest-point matches from the target to the lattice and back, and from the lattice's lines and
  /// borders to the target's. Successive `round`s use different samples. The lattice must have the target's
  /// lines, in their order.
  std::vector<FitConstraint> constraints(const Lattice& lattice, const CageTopology& topology,
                                         int round) const;

  /// For each of the lattice's vertices, the error in its faces, scaled so that the mean is 1.
  std::vector<float> relative_errors(const Lattice& lattice) const;

 private:
  /// Edges as triangles without area, so that a triangle index can find the nearest.
  struct Guide {
    Mesh segments;
    std::unique_ptr<TriangleIndex> index;
  };

  class Matcher;

  Guide guide_along(std::span<const VertexPair> edges) const;

  const MarkedMesh& marked_;
  std::unique_ptr<TriangleIndex> index_;
  SurfaceSamples samples_;
  double area_;
  std::vector<Guide> lines_;
  Guide borders_;
};

}  // namespace kigata
