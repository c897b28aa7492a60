// Along each side, the derivative across it is made a combination of the side's own tangent and its `across`
// field. The patch beyond uses the same two fields, so both have the same tangent plane all along the side.
// That fixes two inner control points for each side, and so two candidates for each inner point; the blend
// gives a side's candidate all the weight on that side.
#include "host/geometry/patches/gregory_patch.h"
#include "host/geometry/primitives/directions.h"

namespace kigata {
namespace {

/// The k and h for which `vector` is `k * across + h * along`.
std::array<double, 2> in_basis(Vec3d vector, Vec3d across, Vec3d along) {
  const Vec3d normal = cross(across, along);
  const double size = dot(normal, normal);
  if (!(size > 0)) return {0, 0};
  return {dot(cross(vector, along), normal) / size, dot(cross(across, vector), normal) / size};
}

/// The two inner points beside a side. They make the derivative across it `k(t) across(t) + h(t) along(t)`,
/// with k and h linear and set by the sides that leave its ends.
std::array<Vec3d, 2> inner_points(const PatchSide& side, Vec3d at_start, Vec3d at_end) {
  const auto& [curve, b] = side;
  const std::array c{curve[1] - curve[0], curve[2] - curve[1], curve[3] - curve[2]};
  const auto [k0, h0] = in_basis(at_start, b[0], c[0]);
  const auto [k1, h1] = in_basis(at_end, b[2], c[2]);
  return {curve[1] + (b[0] * k1 + b[1] * (2 * k0) + c[0] * h1 + c[1] * (2 * h0)) / 3,
          curve[2] + (b[2] * k0 + b[1] * (2 * k1) + c[2] * h0 + c[1] * (2 * h1)) / 3};
}

Vec3d net_sum(const std::array<Bezier, 4>& net, const std::array<double, 4>& in_u,
              const std::array<double, 4>& in_v) {
  return weighted(
      {weighted(net[0], in_v), weighted(net[1], in_v), weighted(net[2], in_v), weighted(net[3], in_v)}, in_u);
}

/// Returns the distance, in the parameter t, from the side that inner row or column `index` is beside.
double distance_in(size_t index, double t) { return index == 0 ? t : 1 - t; }

}  // namespace

PatchSide PatchSide::between(const Bezier& curve, Vec3d first_normal, Vec3d last_normal) {
  const Vec3d first = normalized(cross(first_normal, curve[1] - curve[0]));
  const Vec3d last = normalized(cross(last_normal, curve[3] - curve[2]));
  // Also in the middle, where spokes start, it is of unit length and at right angles, however the side
  // twists.
  const Vec3d middle = normalized(flattened(first + last, normalized(tangent_of(curve, 0.5))));
  return {curve, {first, middle * 2 - (first + last) / 2, last}};
}

PatchSide PatchSide::first_half() const {
  return {kigata::first_half(curve),
          {across[0], (across[0] + across[1]) / 2, (across[0] + across[1] * 2 + across[2]) / 4}};
}

GregoryPatch::GregoryPatch(const std::array<Bezier, 4>& net) : net_(net) {}

GregoryPatch::GregoryPatch(const std::array<PatchSide, 4>& sides) {
  for (size_t side = 0; side < 4; ++side) {
    const Bezier& before = sides[(side + 3) % 4].curve;
    const Bezier& after = sides[(side + 1) % 4].curve;
    const std::array<Vec3d, 2> inner = inner_points(sides[side], before[2] - before[3], after[1] - after[0]);
    for (size_t along = 0; along < 3; ++along) {
      const auto [i, j] = beside_side<size_t>(side, along, 0, 3);
      net_[i][j] = sides[side].curve[along];
    }
    for (size_t along = 1; along < 3; ++along) {
      const auto [i, j] = beside_side<size_t>(side, along, 1, 3);
      if (side % 2 == 0) net_[i][j] = inner[along - 1];
      twists_[i - 1][j - 1] += side % 2 == 0 ? -inner[along - 1] : inner[along - 1];
    }
  }
}

Bezier GregoryPatch::side(size_t index) const {
  Bezier curve;
  for (size_t along = 0; along < 4; ++along) {
    const auto [i, j] = beside_side<size_t>(index, along, 0, 3);
    curve[along] = net_[i][j];
  }
  return curve;
}

/// The blend is 0 / 0 at a corner, where its point has no weight in the position or the first derivatives.
std::array<Bezier, 4> GregoryPatch::net_at(double u, double v) const {
  std::array<Bezier, 4> net = net_;
  for (size_t i = 0; i < 2; ++i) {
    for (size_t j = 0; j < 2; ++j) {
      if (const double sum = distance_in(i, u) + distance_in(j, v); sum > 0)
        net[i + 1][j + 1] += twists_[i][j] * (distance_in(j, v) / sum);
    }
  }
  return net;
}

Vec3d GregoryPatch::point(double u, double v) const {
  return net_sum(net_at(u, v), bernstein(u), bernstein(v));
}

SurfacePoint GregoryPatch::evaluate(double u, double v) const {
  const std::array<Bezier, 4> net = net_at(u, v);
  const std::array<double, 4> in_u = bernstein(u);
  const std::array<double, 4> in_v = bernstein(v);
  SurfacePoint at{net_sum(net, in_u, in_v), net_sum(net, bernstein_slopes(u), in_v),
                  net_sum(net, in_u, bernstein_slopes(v))};
  for (size_t i = 0; i < 2; ++i) {
    for (size_t j = 0; j < 2; ++j) {
      const double sum = distance_in(i, u) + distance_in(j, v);
      if (!(sum * sum > 0)) continue;
      const Vec3d rate = twists_[i][j] * (in_u[i + 1] * in_v[j + 1] / (sum * sum));
      at.along_u += rate * (i == 0 ? -distance_in(j, v) : distance_in(j, v));
      at.along_v += rate * (j == 0 ? distance_in(i, u) : -distance_in(i, u));
    }
  }
  return at;
}

}  // namespace kigata
