#include "host/methods/solids/solids.h"

#include <algorithm>
#include <numeric>
#include <random>

#include "host/geometry/rays/crossings.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/methods/cut/clip.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

class SolidsTest : public testing::Test {
 protected:
  static void expect_solid(const Mesh& mesh, double volume, size_t components, int64_t genus = 0) {
    const MeshCheck check = check_mesh(mesh);
    EXPECT_TRUE(keeps_promise(mesh));
    EXPECT_NEAR(check.measures.volume / volume, 1, 0.015);
    EXPECT_EQ(check.components, components);
    EXPECT_EQ(check.genus(), genus);
    EXPECT_EQ(count_crossing_triangles(mesh), 0U);
  }

  Job job;
  Solids solids{0.4, job};
  Mesh round = mesh_of(ball(10), 10, 0.7);
  Mesh cube = box_mesh({0, 0, 0}, {12, 12, 12});
};

TEST_F(SolidsTest, OffsetsBothWays) {
  expect_solid(solids.offset(round, 2), ball_volume(12), 1);
  expect_solid(solids.offset(round, -3), ball_volume(7), 1);
  EXPECT_EQ(solids.offset(round, -11).triangle_count(), 0U);
}

TEST_F(SolidsTest, KeepsACavity) {
  expect_solid(solids.offset(joined(share(round), inside_out(mesh_of(ball(6), 6, 0.5))), 1),
               ball_volume(11) - ball_volume(5), 2);
}

TEST_F(SolidsTest, ClosesOnlyTheNarrowerGap) {
  const Mesh three = joined(joined(share(cube), moved(cube, {13, 0, 0})), moved(cube, {29, 0, 0}));
  expect_solid(solids.close_gaps(three, 2), 3 * 1728 + 144, 2);
}

TEST_F(SolidsTest, ThickensOnlyWhatIsThin) {
  const Mesh result = solids.thicken(joined(share(cube), box_mesh({20, 0, 5}, {40, 20, 5.1F})), 2);
  EXPECT_TRUE(keeps_promise(result));
  EXPECT_NEAR(measure(crop(result, {{25, 5, -9}, {35, 15, 19}})).volume / 100, 2, 0.1);
  EXPECT_NEAR(measure(crop(result, {{-9, -9, -9}, {17, 19, 19}})).volume, 1728, 20);
}

TEST_F(SolidsTest, HollowsAndKeepsTheOutside) {
  const Mesh shell = solids.hollow(cube, 2);
  expect_solid(shell, 1728 - 512, 2);
  EXPECT_EQ(shell.triangle(11), cube.triangle(11));
}

TEST_F(SolidsTest, UnitesSubtractsAndIntersects) {
  const Mesh rod = box_mesh({4, 4, -500}, {8, 8, 500});
  expect_solid(solids.combine(round, Boolean::unite, cube), 1728 + ball_volume(10) * 7 / 8, 1);
  expect_solid(solids.combine(cube, Boolean::subtract, round), 1728 - ball_volume(10) / 8, 1);
  expect_solid(solids.combine(cube, Boolean::subtract, rod), 1728 - 16 * 12, 1, 1);
  expect_solid(solids.combine(cube, Boolean::intersect, round), ball_volume(10) / 8, 1);
  expect_solid(Solids({}, job).combine(box_mesh({-5e4, -5e4, 0}, {5e4, 5e4, 6}), Boolean::intersect,
                                       box_mesh({0, 0, 5.9F}, {12, 1, 7})),
               1.2, 1);
  EXPECT_EQ(solids.combine(cube, Boolean::intersect, moved(cube, {50, 0, 0})).triangle_count(), 0U);
}

TEST_F(SolidsTest, PutsAnOffsetAtItsDistanceFromEveryFace) {
  const Mesh bumpy = joined(share(round), moved(cube, {11, 0, 0}));
  const std::unique_ptr<TriangleIndex> index = index_triangles(bumpy);
  for (const double distance : {-2.5, 0.3, 7.0}) {
    const Mesh result = solids.offset(bumpy, distance);
    std::vector<double> errors(result.points.size());
    for (size_t i = 0; i < errors.size(); ++i)
      errors[i] = std::abs(index->nearest(result.points[i], INFINITY)->distance - std::abs(distance));
    std::ranges::sort(errors);
    EXPECT_LT(errors[errors.size() / 2], 0.005);
    EXPECT_LT(errors.back(), 0.2);  // Half a voxel, at creases.
  }
}

TEST_F(SolidsTest, GivesTheSameBytesOnAnyNumberOfThreads) {
  const auto closed = [&] { return solids.close_gaps(joined(share(round), moved(cube, {11, 0, 0})), 3); };
  EXPECT_TRUE(are_identical(with_threads(1, closed), with_threads(4, closed)));
}

TEST_F(SolidsTest, RepairsCrossingsAndHollowsThroughThem) {
  const Mesh crossed = joined(share(cube), moved(cube, {6, 0.01F, 0.01F}));
  expect_solid(solids.repair(crossed), 18 * 144, 1);
  expect_solid(solids.hollow(crossed, 2), 18 * 144 - 14 * 64, 2);
}

TEST_F(SolidsTest, RepairsHolesFlipsCracksAndRepeats) {
  std::mt19937 random(1);
  std::vector<Vec3f> points;
  for (size_t i = 0; i < round.triangle_count(); ++i) {
    auto triangle = round.triangle(i);
    if (triangle[0].z > 8 || random() % 50 == 0) continue;
    if (random() % 5 == 0) std::swap(triangle[0], triangle[1]);
    for (int copy = i % 100 == 0 ? 0 : 1; copy < 2; ++copy) {
      for (const Vec3f point : triangle)
        points.push_back(point + Vec3f{1e-5F, 0, 0} * static_cast<float>(random() % 9));
    }
  }
  std::vector<uint32_t> corners(points.size());
  std::iota(corners.begin(), corners.end(), 0);
  expect_solid(solids.repair(mesh_from(points, corners)), ball_volume(10) - pi * 4 * (10 - 2.0 / 3), 1);
  expect_solid(solids.repair(inside_out(round)), ball_volume(10), 1);
}

TEST_F(SolidsTest, CostsWhatTheSurfaceDoesNotItsBox) {
  expect_solid(solids.repair(joined(share(round), moved(round, {9000, -9000, 9000}))), 2 * ball_volume(10),
               2);
}

TEST_F(SolidsTest, RefusesVoxelsTooSmallForTheMemory) {
  EXPECT_THAT(refusal_of([&] { Solids(2e-4, job).repair(cube); }), HasSubstr("larger --voxel"));
}

RC_GTEST_PROP(Solids, RepairAnyTrianglesIntoAClosedMeshOrNothing, ()) {
  std::vector<Vec3f> points(8);
  for (Vec3f& point : points) point = Vec3<uint32_t>{any_below(9), any_below(9), any_below(9)}.as<float>();
  points.insert(points.end(), {{0, 0, 0}, {9, 0, 0}, {0, 9, 1}});
  std::vector<uint32_t> corners{8, 9, 10};
  for (uint32_t i = 3 * any_below(25); i > 0; --i) corners.push_back(any_below(11));
  Job job;
  const Mesh result = Solids(0.5, job).repair(mesh_from(points, corners));
  RC_ASSERT(result.corners.empty() || !!keeps_promise(result));
}

}  // namespace
}  // namespace kigata::test
