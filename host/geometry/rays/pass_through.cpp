// Two triangles cross if each has corners on both sides of the other's plane, and edges of one pierce the
// other. All of that is decided by the signs of determinants. A sign that rounding could have changed counts
// as zero, which means touching, so neighbours that share vertices or edges need no special case.
#include "host/geometry/rays/pass_through.h"

#include <algorithm>
#include <array>

namespace kigata {
namespace {

using Signs = std::array<int, 3>;

/// Tells which side of the plane of `target` each corner of `piercing` is on.
Signs corner_signs(const Triangle<double>& piercing, const PlanarTriangle& target) {
  return {target.side_of(piercing[0]), target.side_of(piercing[1]), target.side_of(piercing[2])};
}

bool has_both_signs(const Signs& signs) { return std::ranges::min(signs) < 0 && std::ranges::max(signs) > 0; }

/// The scores of an edge that pierces a triangle on its outline, and within it. Two of the first are only a
/// touch, and one of the second is more.
constexpr int through_edge = 1;
constexpr int through_interior = 3;

/// Scores the edges of `piercing` that run from one side of the plane of `target` to the other.
int score_edges(const Triangle<double>& piercing, const Signs& signs, const Triangle<double>& target) {
  int score = 0;
  for (size_t i = 0; i < 3; ++i) {
    if (signs[i] * signs[(i + 1) % 3] >= 0) continue;
    const Vec3d start = piercing[i];
    const auto turn = [&](size_t side) {
      return SideTest(target[side] - start, target[(side + 1) % 3] - start)(piercing[(i + 1) % 3] - start);
    };
    const Signs turns{turn(0), turn(1), turn(2)};
    if (!has_both_signs(turns)) score += std::ranges::count(turns, 0) == 0 ? through_interior : through_edge;
  }
  return score;
}

/// Two triangles that straddle each other's planes and share a corner each cover a stretch of the line where
/// the planes meet, starting at that corner. Tells whether they leave it in opposite directions, as nearly
/// all neighbours do.
bool part_at_shared_corner(const Triangle<double>& a, const Signs& of_a, const Triangle<double>& b,
                           const Signs& of_b) {
  const auto corner_in_plane = [](const Signs& signs) {
    return static_cast<size_t>(signs[1] == 0) + 2 * static_cast<size_t>(signs[2] == 0);
  };
  const size_t i = corner_in_plane(of_a);
  const size_t j = corner_in_plane(of_b);
  return a[i] == b[j] && of_a[(i + 1) % 3] == of_b[(j + 1) % 3];
}

}  // namespace

[[gnu::flatten]] bool pass_through(const PlanarTriangle& a, const PlanarTriangle& b) {
  const Signs of_a = corner_signs(a.corners, b);
  const Signs of_b = corner_signs(b.corners, a);
  if (!has_both_signs(of_a) || !has_both_signs(of_b) ||
      part_at_shared_corner(a.corners, of_a, b.corners, of_b))
    return false;
  // Outlines that meet at one point score once for each triangle, and only touch.
  return score_edges(a.corners, of_a, b.corners) + score_edges(b.corners, of_b, a.corners) > 2 * through_edge;
}

}  // namespace kigata
