// Compares each of the star's triangles before and after the collapse. A needle or a fold that was there
// before does not forbid it, or a bad input could never improve. The limits were chosen by trial.
#include "host/methods/simplify/star_shape.h"

namespace kigata {

namespace {

/// A triangle's normal may turn by about 75 degrees.
constexpr float least_turn_cosine = 0.25F;
/// Neighbours whose normals are more than about 154 degrees apart are folded onto each other.
constexpr float fold_cosine = -0.9F;

/// A triangle is a needle if twice its area, over the sum of its squared sides, is at most this. An
/// equilateral triangle has 0.29.
constexpr float needle_roundness = 0.002F;

struct Facet {
  Vec3f normal;
  float area, sides;

  Facet() = default;
  Facet(Vec3f tip, Vec3f next, Vec3f previous)
      : normal(cross(next - tip, previous - tip)),
        area(length(normal)),
        sides(dot(next - tip, next - tip) + dot(previous - tip, previous - tip) +
              dot(next - previous, next - previous)) {}

  bool is_needle() const { return area <= needle_roundness * sides; }
  bool agrees_with(const Facet& other, float cosine) const {
    return dot(normal, other.normal) >= cosine * area * other.area;
  }
};

}  // namespace

bool keeps_shape(const CollapseMesh& mesh, const Star& star, Vec3f position) {
  std::array<Facet, Star::capacity> before;
  std::array<Facet, Star::capacity> after;
  for (size_t i = 0; i < star.size; ++i) {
    const Star::Wedge& wedge = star.storage[i];
    const Vec3f next = mesh.position(wedge.next);
    const Vec3f previous = mesh.position(wedge.previous);
    before[i] = {mesh.position(mesh.from(wedge.corner)), next, previous};
    after[i] = {position, next, previous};
    if (!after[i].agrees_with(before[i], least_turn_cosine)) return false;
    if (after[i].is_needle() && !(before[i].is_needle() && after[i].area > 0.5F * before[i].area))
      return false;
  }
  for (size_t i = 0, last = star.size - 1; i < star.size; last = i++) {
    const bool are_neighbours = star.storage[last].previous == star.storage[i].next;
    if (are_neighbours && !after[i].agrees_with(after[last], fold_cosine) &&
        before[i].agrees_with(before[last], fold_cosine))
      return false;
  }
  return true;
}

}  // namespace kigata
