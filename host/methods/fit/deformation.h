// A smooth deformation of a template: an affine motion for each node of a graph, and the step that bends it
// towards some pulls.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "host/methods/fit/deformation_graph.h"

namespace kigata {

/// The cost of deforming a template of unit area, against the mean square of its distance from the scan.
struct Elasticity {
  float bending;   ///< On the squared change of the nodes' matrices along the surface: its normal part.
  float warping;   ///< On its tangential part.
  float shearing;  ///< On the matrices' squared strain, less the part that is the same in all directions.
  float swelling;  ///< On that part, less its mean. So a change of the whole's size costs nothing.
};

/// Springs on one point of the template. If the point moves by m, their energy changes by
/// `m . stiffness m - 2 m . force`.
struct Springs {
  Vec3f rest;       ///< The point, before any deformation.
  uint32_t vertex;  ///< Whose skin it has.
  std::array<Vec3f, 3> stiffness{};
  Vec3f force{};

  /// Adds a spring to a place `offset` away, which weights the part of the offset along `normal` by `across`,
  /// and the whole of it by `direct`.
  void add(Vec3f offset, Vec3f normal, float across, float direct) {
    stiffness[0] += normal * (across * normal.x) + Vec3f{direct, 0, 0};
    stiffness[1] += normal * (across * normal.y) + Vec3f{0, direct, 0};
    stiffness[2] += normal * (across * normal.z) + Vec3f{0, 0, direct};
    force += normal * (across * dot(normal, offset)) + offset * direct;
  }
};

class Deformation {
 public:
  /// For each coordinate: its gradient, and then its value at the node.
  using Motion = std::array<float, 12>;

  /// No deformation. The graph must outlive it.
  explicit Deformation(const DeformationGraph& graph);
  /// The same deformation as `coarser`, on a finer graph of the same template.
  Deformation(const DeformationGraph& graph, const Deformation& coarser);

  const DeformationGraph& graph() const { return *graph_; }

  /// Where a point goes that is at or near `vertex`.
  Vec3f moved(Vec3f rest, uint32_t vertex) const;
  /// Where a site goes, and its normal there.
  std::array<Vec3f, 2> moved(const Site& site) const;

  /// One Gauss-Newton step towards the least energy. The elastic energy is that of the whole deformation, not
  /// of the step, so the surface keeps sliding towards its least distorted place.
  void relax(std::span<const Springs> springs, const Elasticity& elasticity);

  /// How much it has enlarged the template as a whole.
  double scale() const;
  /// The root mean square of the strain that is left besides that.
  double strain() const;

 private:
  const DeformationGraph* graph_;
  std::vector<Motion> motions_;
};

}  // namespace kigata
