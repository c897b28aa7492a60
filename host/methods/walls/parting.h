// The copies of the vertices that solids share, and the way in which each must move so that the solids part
// without crossing.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "host/methods/walls/fans.h"
#include "host/methods/walls/walls.h"

namespace kigata {

/// A move that takes the tip of a fan below all of its triangles, and so them into their own solid. It is 1
/// to 2 long, in units of `parting_distance`. There is none if the fan is tight: folded, or creased until
/// nearly flat. `normals` are the triangles', of unit length.
std::optional<Vec3f> way_in(std::span<const Vec3f> normals);

/// The same for the fan round a vertex.
std::optional<Vec3f> way_in(uint32_t tip, std::span<const FanMember> fan, const Points& points);

/// A shared vertex has a copy for each fan of each solid. These are the copies of some consecutive vertices.
struct SharedCopies {
  struct Copy {
    uint32_t vertex;
    uint16_t solid;
    uint32_t first_member, end_member;
    std::optional<Vec3f> way_in;  ///< Without one, it stays in place.
    uint32_t number = 0;          ///< Among the solids' vertices, once they have been copied.
  };

  std::vector<Copy> copies;
  std::vector<FanMember> members;  ///< Their triangles, as their solids see them.
  size_t first = 0;                ///< The number of copies of earlier vertices.

  std::span<const FanMember> fan(const Copy& copy) const {
    return {&members[copy.first_member], copy.end_member - copy.first_member};
  }
};

/// Of every vertex that is on a seam or on a wall between two solids, in batches to share among threads.
std::vector<SharedCopies> find_shared_copies(const Walls& walls, const WallVertices& located);

/// The same of the vertices whose mark is not 0. `walls` need have only their triangles.
std::vector<SharedCopies> find_shared_copies(const Walls& walls, std::span<const uint8_t> is_marked);

/// Finds the ways in again for the copies that have a triangle whose flag is set.
void update_ways_in(std::span<SharedCopies> shared, const Points& points, std::span<const uint8_t> has_moved);

struct TightFan {
  uint32_t tip;
  std::span<const FanMember> fan;
};

/// One tight copy of a vertex can stay while the others leave it, but two cannot be parted without crossing.
/// Returns the fans of such copies, some of them twice.
std::vector<TightFan> unpartable_fans(std::span<const SharedCopies> shared);

/// The triangles of those fans.
std::vector<uint32_t> unpartable_triangles(std::span<const SharedCopies> shared);

/// Makes the copies stay whose flag in `is_blamed`, by their number, is set, unless another of the same
/// vertex stays already. Returns whether there were any.
bool hold_copies(std::span<SharedCopies> shared, std::span<const uint8_t> is_blamed);

}  // namespace kigata
