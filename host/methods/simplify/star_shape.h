// The geometry of a collapse: where the merged vertex keeps the volume, and the test that every collapse must
// pass. The topological test is `CollapseMesh::find_star`.
#pragma once

#include <array>
#include <span>

#include "host/methods/simplify/collapse_mesh.h"
#include "host/methods/simplify/lanes.h"
#include "host/methods/simplify/quadric.h"

namespace kigata {

/// Whether two neighbouring triangles with these normals, of any length, are over about 154 degrees apart.
inline bool are_folded(Vec3f normal, Vec3f other) {
  constexpr float fold_cosine = 0.9F;
  const float product = dot(normal, other);
  return product < 0 && -product > fold_cosine * length(normal) * length(other);
}

/// A star's triangles as they are before the collapse, laid out to be worked on four at a time.
class StarShape {
 public:
  /// `star` must outlive this.
  StarShape(const CollapseMesh& mesh, const Star& star);

  const Star& star() const { return star_; }

  /// The midpoint of the star's edge.
  Vec3f middle() const { return middle_; }

  /// The length of the triangles' mean normal: 1 if the star is flat, and 0 round a thread.
  float flatness() const;

  /// The squared distance to the triangles' planes, weighted by their areas, measured from `middle`.
  Quadric planes() const;

  /// Of the positions that keep the enclosed volume, the one where `error` is least. `error` is measured from
  /// `middle`. Lindstrom and Turk, "Fast and Memory Efficient Polygonal Simplification".
  Vec3f best_position(const Quadric& error) const;

  /// Whether the triangles stay sound with the edge's ends at `position`: none turns over, folds onto its
  /// neighbour or becomes a needle.
  bool survives(Vec3f position) const;

 private:
  /// Four triangles, measured from `middle`. The star's last one also fills any spare lanes.
  struct Group {
    Vec3Lanes apex, next, previous;
    Vec3Lanes normal;
    Lanes area;     ///< The length of `normal`.
    Lanes is_real;  ///< 1, or 0 in a spare lane.
  };

  std::span<const Group> groups() const { return std::span(groups_).first(group_count_); }
  bool makes_fold(Vec3f offset) const;

  const Star& star_;
  Vec3f middle_;
  uint32_t group_count_;
  std::array<Group, Star::capacity / lane_count> groups_;
};

}  // namespace kigata
