// Proves that a segment lies within a distance of a surface, by walking over the surface beside it.
//
// A triangle "covers" the points that are within that distance of it. They form a convex set, so a triangle
// that covers both ends of a segment covers all of it. The walk therefore tests only the points at which the
// segment passes from above one triangle to above the next.
#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "host/methods/simplify/collapse_mesh.h"

namespace kigata {

/// Stands on one triangle of a surface. It only ever looks nearby, so a failure does not prove that no part
/// of the surface is near enough.
class CoverWalk {
 public:
  /// `distance` is in millimetres. `surface` must outlive this, and not change. Walks that start near each
  /// other cross the same triangles, so it keeps up to `remembered` of them ready, which must be a power of
  /// two.
  CoverWalk(const CollapseMesh& surface, float distance, uint32_t remembered = 256)
      : surface_(surface), limit_(distance * distance), stands_(remembered) {}

  CoverWalk(const CoverWalk&) = delete;
  CoverWalk& operator=(const CoverWalk&) = delete;
  ~CoverWalk() = default;

  /// The triangle that the walk stands on, and what can be asked of it.
  uint32_t triangle() const { return stand_->triangle; }

  Vec3f normal() const { return {stand_->to_local.x[3], stand_->to_local.y[3], stand_->to_local.z[3]}; }
  Vec3f nearest_to(Vec3f point) const;
  bool covers(Vec3f point) const { return covers(point, local(point)); }

  void go_to(uint32_t triangle) {
    stand_ = &stands_[(triangle * 0x9E3779B1U >> 16) & (stands_.size() - 1)];  // Multiplicative hashing.
    if (stand_->triangle != triangle) prepare(triangle);
  }

  /// Moves to a triangle that covers `point`, by the straight way only. False if that finds none.
  bool approach(Vec3f point);

  /// Like `approach`, but it also searches round obstacles. On failure it stands on the nearest that it saw.
  bool find(Vec3f point);

  /// Whether all the segment is covered. The walk must stand on a triangle that covers `start`. It ends on
  /// one that covers `end`, or near the place that failed.
  bool follow(Vec3f start, Vec3f end);

  /// Whether the straight way has failed since this was last asked, which is the mark of a rough place.
  bool has_detoured() { return std::exchange(has_detoured_, false); }

  /// The triangles that `follow` has stepped on since this was cleared, with repeats.
  std::vector<uint32_t>& trail() { return trail_; }

 private:
  static constexpr uint32_t none = UINT32_MAX;

  /// What is needed to place a point over a triangle.
  struct Stand {
    uint32_t triangle = none;
    std::array<uint32_t, 3> beyond;  ///< The twin of the side opposite each corner.
    std::array<Vec3f, 3> corners;
    /// Times a point's offset from the first corner: its three barycentric shares, less 1, 0 and 0, and its
    /// height. They are not numbers if the triangle has no area.
    Vec3Lanes to_local;
  };

  void prepare(uint32_t triangle);
  Lanes local(Vec3f point) const;
  bool covers(Vec3f point, Lanes local) const;
  bool search(Vec3f point, uint32_t start);
  bool follow_straight(Vec3f& start, Vec3f end);
  bool follow_by_halves(Vec3f start, Vec3f end, int halvings);

  const CollapseMesh& surface_;
  float limit_;  ///< The square of the distance.
  std::vector<Stand> stands_;
  Stand* stand_ = stands_.data();
  std::vector<uint32_t> trail_;
  bool has_detoured_ = false;
};

}  // namespace kigata
