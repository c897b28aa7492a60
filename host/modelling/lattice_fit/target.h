#pragma once

#include "host/geometry/cage/topology.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// A place on a lattice that should move by `distance` along `direction`.
struct Pull {
  uint32_t patch = 0;
  float u = 0, v = 0;
  Vec3f direction{};
  float distance = 0;
  float weight = 0;
};

/// The surface that a lattice is fitted to. Lattices are in the coordinates of its points.
class FitTarget {
 public:
  /// It takes `samples` spread by area, and one near each of `details`. `marked` must outlive it.
  FitTarget(const MarkedMesh& marked, size_t samples, const Points& details);

  /// From the target's samples to the lattice and back, and from its lines and borders to the target's. Each
  /// `round` takes other places. The lattice has the target's lines, in their order.
  std::vector<Pull> pulls(const Lattice& lattice, const CageTopology& topology, int round) const;

  /// By vertex: the error in its faces, against the mean of that.
  std::vector<float> needs(const Lattice& lattice) const;

 private:
  /// Edges, as triangles without area.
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
