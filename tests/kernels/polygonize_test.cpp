#include <algorithm>
#include <array>

#include "kernels/core/errors.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

TEST(Polygonize, KeepsThePromiseForEverySignPatternOfTwoCells) {
  for (const GridSize size : {GridSize{3, 2, 2}, {2, 3, 2}, {2, 2, 3}}) {
    for (uint32_t pattern = 1; pattern < 4096; ++pattern) {
      std::vector<double> values(12);
      for (size_t i = 0; i < values.size(); ++i)
        values[i] = (pattern >> i & 1U) != 0 ? 0 : -1;  // Inside ties with iso.
      ASSERT_TRUE(keeps_promise(surface_of(*volume_of(centred_grid(size), VoxelType::int8, values), 0)))
          << pattern;
    }
  }
}

RC_GTEST_PROP(Polygonize, KeepsThePromiseForAnyValuesAndAxes, ()) {
  RC_ASSERT(!!keeps_promise(surface_of(*any_volume(), 1)));
}

RC_GTEST_PROP(Polygonize, KeepsThePromiseForMinusOneZeroAndOne, ()) {
  const Geometry geometry = centred_grid({2 + any_below(5), 2 + any_below(5), 2 + any_below(5)});
  std::vector<double> values(geometry.size.voxels());
  for (size_t i = 1; i < values.size(); ++i) values[i] = any_below(3) - 1.0;
  RC_ASSERT(!!keeps_promise(surface_of(*volume_of(geometry, VoxelType::float32, values), 0)));
}

RC_GTEST_PROP(Polygonize, PutsEachVertexInFourNativePolygons, ()) {
  const VolumePtr volume = any_volume();
  const Mesh mesh = surface_of(*volume, 1);
  const IndexLists polygons =
      download(cpu_backend(), cpu_backend().native_polygons(field_on(cpu_backend(), *volume, 1)));
  std::vector<int> uses(mesh.points.size());
  for (const uint32_t vertex : polygons.items) ++uses.at(vertex);
  RC_ASSERT(uses == std::vector<int>(uses.size(), 4));
  RC_ASSERT(polygons.items.size() - 2 * polygons.size() == mesh.triangle_count());
}

TEST(Polygonize, GivesABallItsAreaAndVolume) {
  const MeshCheck check = check_mesh(mesh_of(ball(20), 20));
  EXPECT_NEAR(check.measures.volume / ball_volume(20), 1, 0.002);
  EXPECT_NEAR(check.measures.area / (4 * pi * 400), 1, 0.002);
  EXPECT_EQ(check.genus(), 0);
}

TEST(Polygonize, GivesATorusOneHandle) { EXPECT_EQ(check_mesh(mesh_of(torus(10, 3), 13)).genus(), 1); }

TEST(Polygonize, ClosesASolidAtTheFacesOfItsOuterVoxels) {
  const Geometry geometry = Geometry::regular({4, 5, 6}, {}, {1, 0, 0}, {0, 2, 0}, {0, 0, 3});
  const Mesh mesh = surface_of(*sampled(geometry, [](Vec3d) { return 1; }), 0);
  EXPECT_TRUE(keeps_promise(mesh));
  EXPECT_EQ(bounding_box(mesh.points).low, (Vec3d{-0.5, -1, -1.5}));
  EXPECT_EQ(bounding_box(mesh.points).high, (Vec3d{3.5, 9, 16.5}));
}

TEST(Polygonize, KeepsVerticesApartRoundAVoxelJustAboveIsoFarFromTheOrigin) {
  const Geometry geometry =
      Geometry::regular({3, 3, 3}, {1500, 1500, 1500}, {0.3, 0, 0}, {0, 0.3, 0}, {0, 0, 0.3});
  std::vector<double> values(27, -1000);
  values[13] = 1e-6;
  const Mesh mesh = surface_of(*volume_of(geometry, VoxelType::float32, values), 0);
  EXPECT_EQ(mesh.points.size(), 6U);
  EXPECT_TRUE(keeps_promise(mesh));
}

TEST(Polygonize, ComparesWideIntegersExactly) {
  const VolumePtr volume = volume_of(centred_grid({3, 1, 1}), VoxelType::uint32, {4e9, 4e9 + 1, 4e9});
  EXPECT_EQ(surface_of(*volume, 4e9 + 0.5).points.size(), 6U);
  EXPECT_EQ(surface_of(*volume, 4e9 + 1.5).points.size(), 0U);
}

TEST(Polygonize, PutsAChiralSolidInOnePlaceUnderAll48AxisOrdersAndFlips) {
  const Solid chiral = [](Vec3d p) {
    return std::max(
        {ball(3, {5, 0, 0})(p), ball(2.5, {0, 6, 0})(p), ball(2, {0, 0, 7})(p), ball(1.5, {-3, -3, -3})(p)});
  };
  const auto sorted_points = [](const Mesh& mesh) {
    std::vector<std::array<int64_t, 3>> points(mesh.points.size());
    for (size_t i = 0; i < points.size(); ++i) {
      const Vec3f point = mesh.points[i] * 4;
      points[i] = {std::lround(point.x), std::lround(point.y), std::lround(point.z)};
    }
    std::ranges::sort(points);
    return points;
  };
  std::array<Vec3d, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const auto mesh_along = [&](Vec3d u, Vec3d v, Vec3d w) {
    return surface_of(*sampled(Geometry::regular({21, 21, 21}, (u + v + w) * -10, u, v, w), chiral), 0.013);
  };
  const Mesh upright = mesh_along(axes[0], axes[1], axes[2]);
  std::array<size_t, 3> order{0, 1, 2};
  do {
    for (uint32_t flips = 0; flips < 8; ++flips) {
      const auto axis = [&](size_t i) { return axes[order[i]] * ((flips >> i & 1U) != 0 ? -1 : 1); };
      const Mesh mesh = mesh_along(axis(0), axis(1), axis(2));
      EXPECT_TRUE(keeps_promise(mesh));
      EXPECT_EQ(sorted_points(mesh), sorted_points(upright));
    }
  } while (std::ranges::next_permutation(order).found);
}

TEST(Polygonize, RefusesMoreTrianglesThanItWasAllowed) {
  const VolumePtr volume = sampled(centred_grid({20, 20, 20}), ball(8));
  const size_t triangles = surface_of(*volume, 0).triangle_count();
  for (const Backend* backend : {&cpu_backend(), &portable_cpu_backend()}) {
    EXPECT_EQ(backend->extract_surface(field_on(*backend, *volume, 0), triangles).mesh.triangle_count(),
              triangles);
    EXPECT_THROW(backend->extract_surface(field_on(*backend, *volume, 0), triangles - 1), TooLarge);
  }
}

}  // namespace
}  // namespace kigata::test
