// Two triangles cross if each has corners on both sides of the other's plane, and edges of one pierce the
// other. All of that is decided by the signs of determinants. A sign that rounding could have changed counts
// as zero, which means touching, so neighbours that share vertices or edges need no special case.
#include "host/geometry/rays/pass_through.h"

#include <algorithm>
#include <array>

namespace kigata {
namespace {

/// Tells which side of the plane through two vectors a third points to: 0 where rounding could have changed
/// it. Shewchuk, "Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates".
struct SideTest {
  Vec3d normal, error_bound;

  SideTest(Vec3d u, Vec3d v) : normal(cross(u, v)) {
    // Shewchuk's bound for this determinant, 7.8e-16 in double, rounded up.
    constexpr double relative_error = 1e-15;
    const Vec3d a = abs(u);
    const Vec3d b = abs(v);
    error_bound = Vec3d{a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z, a.x * b.y + a.y * b.x} * relative_error;
  }

  int operator()(Vec3d w) const {
    const double determinant = dot(normal, w);
    const double limit = dot(error_bound, abs(w));
    return static_cast<int>(determinant > limit) - static_cast<int>(determinant < -limit);
  }
};

using Signs = std::array<int, 3>;

/// Tells which side of the plane of `target` each corner of `piercing` is on. A shared vertex is on neither.
Signs corner_signs(const Triangle<double>& piercing, const Triangle<double>& target) {
  const SideTest side(target[1] - target[0], target[2] - target[0]);
  return {side(piercing[0] - target[0]), side(piercing[1] - target[0]), side(piercing[2] - target[0])};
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

}  // namespace

[[gnu::flatten]] bool pass_through(const Triangle<double>& a, const Triangle<double>& b) {
  const Signs of_a = corner_signs(a, b);
  if (!has_both_signs(of_a)) return false;
  const Signs of_b = corner_signs(b, a);
  // Outlines that meet at one point score once for each triangle, and only touch.
  return has_both_signs(of_b) && score_edges(a, of_a, b) + score_edges(b, of_b, a) > 2 * through_edge;
}

}  // namespace kigata
