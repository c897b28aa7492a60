// The mesh is a stack of level rings, each a convex polygon round the axis, with a strip of triangles between
// each two. That makes every section star-shaped.
#include "datasets/body/arm_template.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "datasets/body/arm_profile.h"
#include "host/base/values/blend.h"
#include "host/geometry/mesh/point_search.h"

namespace kigata::datasets {
namespace {

/// The mitten is rounded off over this length.
constexpr double mitten_tip_length = 35;

/// A little shorter on the hand, whose edges curve tightly.
double arm_edge_length(double z) { return mix(11.5, 16.0, smooth_step(z, -50, 400)); }

Vec3d on_mitten_arm(double z, double angle) {
  const double into_tip = std::max(0.0, 1 - (z - arm_fingertip_z) / mitten_tip_length);
  const Slice slice = slice_at(arm_slices, z).grown(std::sqrt(1 - into_tip * into_tip), 0);
  return {slice.half_width * std::sin(angle), -slice.half_depth * std::cos(angle), z};
}

/// A curve over [0, 1], measured in edge lengths so that it can be divided evenly.
class MeasuredCurve {
 public:
  template <class Curve>
  explicit MeasuredCurve(const Curve& curve) {
    for (int i = 1; i <= pieces; ++i) {
      const Vec3d end = curve(1.0 * i / pieces);
      lengths_.push_back(lengths_.back() + length(end - curve((i - 1.0) / pieces)) / arm_edge_length(end.z));
    }
  }

  double edges() const { return lengths_.back(); }

  /// The curve's parameter at a share of its length.
  double parameter_at(double share) const {
    const double wanted = share * edges();
    const auto end = std::lower_bound(lengths_.begin() + 1, lengths_.end() - 1, wanted);
    return (static_cast<double>(end - lengths_.begin()) - (*end - wanted) / (*end - end[-1])) / pieces;
  }

 private:
  static constexpr int pieces = 2000;
  std::vector<double> lengths_{0};
};

/// Consecutive vertices, anticlockwise from above and evenly spaced.
struct VertexRing {
  uint32_t first, count;
  double stagger;  ///< How far its first vertex is past the front, in edges.

  uint32_t vertex(uint32_t i) const { return first + i % count; }
  double middle_of_edge(uint32_t i) const { return (i + stagger + 0.5) / count; }
};

VertexRing add_ring(std::vector<Vec3f>& points, double z, double stagger) {
  const auto curve = [&](double turn) { return on_mitten_arm(z, 2 * std::numbers::pi * turn); };
  const MeasuredCurve round(curve);
  // An even count keeps the two edges of the hand alike.
  const VertexRing ring{static_cast<uint32_t>(points.size()),
                        2 * static_cast<uint32_t>(std::max(3.0, std::round(round.edges() / 2))), stagger};
  for (uint32_t i = 0; i < ring.count; ++i)
    points.push_back(curve(round.parameter_at((i + stagger) / ring.count)).as<float>());
  return ring;
}

/// Each edge of either ring gets a triangle, in their order round the axis.
void add_strip(std::vector<uint32_t>& corners, const VertexRing& low, const VertexRing& high) {
  for (uint32_t i = 0, j = 0; i < low.count || j < high.count;) {
    const bool is_low_next =
        j == high.count || (i < low.count && low.middle_of_edge(i) < high.middle_of_edge(j));
    corners.insert(corners.end(),
                   {low.vertex(i), is_low_next ? low.vertex(i + 1) : high.vertex(j + 1), high.vertex(j)});
    ++(is_low_next ? i : j);
  }
}

}  // namespace

Mesh arm_template() {
  const auto height = [](double share) { return mix(arm_fingertip_z, arm_slices.back().z, share); };
  const MeasuredCurve side([&](double share) { return on_mitten_arm(height(share), std::numbers::pi / 4); });
  // Rings are the height of an equilateral triangle apart.
  const auto rings = static_cast<int>(side.edges() * 2 / std::numbers::sqrt3);

  std::vector<Vec3f> points{Vec3d{0, 0, arm_fingertip_z}.as<float>()};
  std::vector<uint32_t> corners;
  VertexRing below = add_ring(points, height(side.parameter_at(1.0 / rings)), 0);
  for (uint32_t i = 0; i < below.count; ++i)
    corners.insert(corners.end(), {0, below.vertex(i + 1), below.vertex(i)});
  for (int i = 2; i <= rings; ++i) {
    // Staggered rings make better triangles, but would notch the edges of the hand.
    const double z = height(side.parameter_at(1.0 * i / rings));
    const VertexRing ring = add_ring(points, z, i % 2 == 0 && z > 0 ? 0.5 : 0);
    add_strip(corners, below, ring);
    below = ring;
  }
  Mesh mesh{.points = points_from(points), .corners = HostBuffer<uint32_t>(corners.size())};
  std::ranges::copy(corners, mesh.corners.begin());
  return mesh;
}

Landmarks arm_template_landmarks() {
  return {{"fingertip", {0, 0, arm_fingertip_z}},
          {"wrist", {0, 0, 0}},
          {"elbow", {0, 0, arm_elbow_z}},
          {"shoulder", {0, 0, arm_shoulder_z}}};
}

}  // namespace kigata::datasets
