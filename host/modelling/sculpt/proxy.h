// The virtual proxy of Ruspini, Kolarov and Khatib, "The Haptic Display of Complex Graphical Environments".
// The force on a stylus is that of a spring from it to its proxy.
#pragma once

#include "host/geometry/cage/cage.h"
#include "host/geometry/mesh/half_edges.h"
#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// A point that follows the stylus but cannot pass through the limit surface from outside. In contact it
/// only ever slides to a neighbouring triangle, so it cannot fall through a thin part.
class Proxy {
 public:
  /// Tessellates the cage's limit surface, which takes far longer than a step. `friction` is Coulomb's
  /// coefficient.
  Proxy(const Cage& cage, double friction);

  /// Moves the proxy as far towards the stylus as the surface and friction allow. Unless `touch` came first,
  /// the first call puts it at the stylus.
  void follow(Vec3d stylus);

  /// Puts the proxy in contact, at the point of the surface nearest to `point`.
  void touch(Vec3d point);

  bool is_touching() const { return triangle_.has_value(); }
  Vec3d position() const { return surface_.origin + position_.value_or(Vec3d{}); }

 private:
  void fly_towards(Vec3d stylus);
  void slide_towards(Vec3d stylus);
  void step_to(Vec3d goal);
  Vec3d normal() const;

  Mesh surface_;
  HalfEdges edges_;
  std::unique_ptr<TriangleIndex> index_;
  double friction_;
  double clearance_;                  ///< More than the rounding of the surface's floats.
  std::optional<Vec3d> position_;     ///< Relative to the surface's origin.
  std::optional<uint32_t> triangle_;  ///< The one that it rests on, if it is in contact.
};

}  // namespace kigata
