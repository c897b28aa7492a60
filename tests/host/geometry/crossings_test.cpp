#include "host/geometry/rays/crossings.h"

#include <algorithm>
#include <random>
#include <vector>

#include "host/geometry/rays/pass_through.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

using TrianglePairs = std::vector<TrianglePair>;

/// Tries every pair of which one is numbered `first` or higher.
TrianglePairs crossings_by_brute_force(const Mesh& mesh, uint32_t first = 0) {
  std::vector<Triangle<double>> triangles;
  triangles.reserve(mesh.triangle_count());
  for (size_t i = 0; i < mesh.triangle_count(); ++i) triangles.emplace_back(in_double(mesh.triangle(i)));
  TrianglePairs pairs;
  for (uint32_t a = 0; a < triangles.size(); ++a) {
    for (uint32_t b = std::max(a + 1, first); b < triangles.size(); ++b) {
      if (pass_through(triangles[a], triangles[b])) pairs.push_back({a, b});
    }
  }
  return pairs;
}

/// Triangles strewn over a cube, with sides from `least` to `most` of the cube's.
Mesh strewn_triangles(size_t count, float least, float most, uint32_t seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<float> share(0, 1);
  const auto any_point = [&] { return Vec3f{share(random), share(random), share(random)}; };
  std::vector<Vec3f> points;
  std::vector<uint32_t> corners;
  for (size_t i = 0; i < count; ++i) {
    const Vec3f place = any_point();
    const float size = least * std::pow(most / least, std::pow(share(random), 8.0F));
    for (int corner = 0; corner < 3; ++corner) {
      corners.push_back(static_cast<uint32_t>(points.size()));
      points.push_back(place + (any_point() - Vec3f{0.5, 0.5, 0.5}) * size);
    }
  }
  return mesh_from(points, corners);
}

TEST(Crossings, AreThoseOfBruteForceAmongTrianglesOfAllSizes) {
  for (const float most : {0.03F, 0.3F, 3.0F}) {
    const Mesh mesh = strewn_triangles(2500, 0.02F, most, 1);
    const TrianglePairs expected = crossings_by_brute_force(mesh);
    ASSERT_FALSE(expected.empty());
    EXPECT_EQ(find_crossings(mesh), expected);
  }
}

TEST(Crossings, AreFoundOnceInACrowdedCellOfACoarseMesh) {
  const Mesh fine = moved(mesh_of(ball(0.02), 0.03, 0.0008), {0.5, 0.5, 0.5});
  const Mesh blade = mesh_from({{0, 0, 0.49F}, {1, 0.4F, 0.5F}, {0.4F, 1, 0.51F}}, {0, 1, 2});
  const Mesh mesh = joined(joined(share(fine), share(blade)), strewn_triangles(200, 0.05F, 2, 2));
  const TrianglePairs expected = crossings_by_brute_force(mesh, static_cast<uint32_t>(fine.triangle_count()));
  ASSERT_GT(expected.size(), 300U);
  EXPECT_EQ(find_crossings(mesh), expected);
}

TEST(Crossings, WithAFlaggedTriangleAreThoseOfAllThatHaveOne) {
  const Mesh mesh = strewn_triangles(30'000, 0.02F, 0.5F, 3);
  const TrianglePairs all = find_crossings(mesh);
  for (const size_t step : {1U, 3U, 200U}) {
    std::vector<uint8_t> flagged(mesh.triangle_count(), 0);
    for (size_t i = 0; i < flagged.size(); i += step) flagged[i] = 1;
    TrianglePairs expected = all;
    std::erase_if(expected, [&](TrianglePair pair) { return flagged[pair[0]] + flagged[pair[1]] == 0; });
    ASSERT_FALSE(expected.empty());
    EXPECT_EQ(find_crossings(mesh, {.flagged = flagged}), expected);
  }
}

TEST(Crossings, OfNeighboursAreToldFromTouches) {
  const std::vector<Vec3f> points{{0, 0, 0}, {2, -1, 0},  {2, 1, 0}, {1, 0, -1},
                                  {1, 0, 1}, {-1, 0, -1}, {-1, 0, 1}};
  EXPECT_EQ(find_crossings(mesh_from(points, {0, 1, 2, 0, 3, 4})).size(), 1U);
  EXPECT_EQ(find_crossings(mesh_from(points, {1, 2, 0, 4, 0, 3})).size(), 1U);
  EXPECT_EQ(find_crossings(mesh_from(points, {0, 2, 1, 3, 0, 4})).size(), 1U);
  EXPECT_TRUE(find_crossings(mesh_from(points, {0, 1, 2, 0, 5, 6})).empty());
  EXPECT_TRUE(find_crossings(mesh_from(points, {0, 1, 2, 0, 2, 1})).empty());
}

TEST(Crossings, AreNoneInAnEmptyFlatOrCollapsedMesh) {
  for (const Mesh& mesh : {Mesh{}, flat_grid(40), mesh_from({{1, 1, 1}}, {0, 0, 0, 0, 0, 0})}) {
    EXPECT_TRUE(find_crossings(mesh).empty());
    EXPECT_TRUE(find_crossings(mesh, {.deformed_solid = true}).empty());
  }
}

RC_GTEST_PROP(Crossings, OfTwoSheetsPressedTogetherAreAllFoundInADeformedSolid, ()) {
  static const Mesh solid = mesh_of(ball(8), 10);
  const auto any = [] { return static_cast<float>(any_below(100)) - 49.5F; };
  const Mesh mesh = joined(share(solid), moved(solid, normalized(Vec3f{any(), any(), any()}) * 15.5F));
  const TrianglePairs all = find_crossings(mesh);
  RC_ASSERT(!all.empty());
  RC_ASSERT(find_crossings(mesh, {.deformed_solid = true}) == all);
}

}  // namespace
}  // namespace kigata::test
