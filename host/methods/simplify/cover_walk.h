// Proves that a segment lies within a distance of a surface, by walking over the surface beside it.
//
// A triangle "covers" the points that are within that distance of it. They form a convex set, so a triangle
// that covers both ends of a segment covers all of it. The walk therefore tests only the points at which the
// segment passes from above one triangle to above the next.
#pragma once

#include <array>
#include <cstdint>

#include "host/methods/simplify/collapse_mesh.h"

namespace kigata {

/// Stands on one triangle of a surface. It only ever looks nearby, so a failure does not prove that no part
/// of the surface is near enough.
class CoverWalk {
 public:
  /// The triangles that a proof relies on. If there are more than fit, the last entry is `too_many`.
  using Witnesses = std::array<uint32_t, 6>;
  static constexpr uint32_t unused = UINT32_MAX;
  static constexpr uint32_t too_many = unused - 1;

  /// `distance` is in millimetres. `surface` must outlive this.
  CoverWalk(const CollapseMesh& surface, float distance) : surface_(surface), limit_(distance * distance) {}

  /// Where the walk stands: above one triangle, with what is needed to place a point over it.
  struct Stand {
    uint32_t triangle = unused;
    Vec3f corner{};           ///< The triangle's first.
    Vec3f second{}, third{};  ///< The gradients of the other two corners' barycentric shares.
    Vec3f normal{};           ///< Of unit length. It is not a number if the triangle has no area.
  };

  const Stand& stand() const { return stand_; }
  void return_to(const Stand& stand) { stand_ = stand; }
  void go_to(uint32_t triangle);

  /// Moves to a triangle that covers `point`, by the straight way only. False if that finds none.
  bool approach(Vec3f point);

  /// Like `approach`, but it also searches round obstacles. On failure it stands on the nearest that it saw.
  bool find(Vec3f point);

  /// Whether all the segment is covered. The walk must stand on a triangle that covers `start`. It ends on
  /// one that covers `end`, or near the place that failed.
  bool follow(Vec3f start, Vec3f end);

  /// Begins a new list of witnesses, with the triangle that the walk stands on. `follow` adds to it.
  void restart_witnesses();
  const Witnesses& witnesses() const { return witnesses_; }

 private:
  Vec3f shares_of(Vec3f point) const;
  bool covers(Vec3f point, Vec3f shares) const;
  bool follow_straight(Vec3f& start, Vec3f end);
  bool follow_by_halves(Vec3f start, Vec3f end, int halvings);
  void add_witness();

  const CollapseMesh& surface_;
  float limit_;  ///< The square of the distance.
  Stand stand_;
  Witnesses witnesses_{};
};

}  // namespace kigata
