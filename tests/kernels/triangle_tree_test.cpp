#include "kernels/nearest/triangle_tree.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "host/geometry/primitives/triangle_maths.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

// Corners on a coarse grid make triangles that are points, segments and slivers, and the scale long ones.
RC_GTEST_PROP(TriangleTree, FindsTheDistanceThatTryingEveryTriangleDoes, ()) {
  std::mt19937 random(any_below(1'000'000));
  const uint32_t reach = 1 + any_below(4);
  const auto any_point = [&](uint32_t end) {
    return Vec3<uint64_t>{random() % end, random() % end, random() % end}.as<float>();
  };
  std::vector<Vec3f> points;
  for (uint32_t i = 1 + any_below(300); i > 0; --i) {
    const Vec3f place = any_point(9);
    points.insert(points.end(),
                  {place + any_point(reach), place + any_point(reach), place + any_point(reach)});
  }
  std::vector<uint32_t> corners(points.size());
  std::iota(corners.begin(), corners.end(), 0);
  const Mesh mesh = mesh_from(points, corners);
  const double step = any_below(2) == 0 ? 0.05 : 0.7;
  const nearest::TriangleTree tree = nearest::build_triangle_tree(mesh.points, mesh.corners, step);

  for (int i = 0; i < 30; ++i) {
    const Vec3d point = any_point(1300).as<double>() / 100;
    double wanted = INFINITY;
    for (size_t k = 0; k < mesh.triangle_count(); ++k)
      wanted =
          std::min(wanted, length(nearest_on_triangle(point, in_double(mesh.triangle(k))) - point) / step);
    const auto from_any_leaf = [&](float least, float most) {
      auto hint = static_cast<uint32_t>(random() % tree.leaves.size());
      return nearest::clamped_distance(tree, (point / step).as<float>(), least, most, hint);
    };
    const float found = from_any_leaf(0, 1e6);
    RC_ASSERT(std::abs(found - wanted) < 1e-4);
    RC_ASSERT(from_any_leaf(1, 3) == std::clamp(found, 1.0F, 3.0F));
  }
}

}  // namespace
}  // namespace kigata::test
