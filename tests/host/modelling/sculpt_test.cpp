#include "host/geometry/subdivision/subdivision.h"
#include "host/modelling/sculpt/fit_cage.h"
#include "host/modelling/sculpt/stylus.h"
#include "tests/support/cages.h"
#include "tests/support/expectations.h"

namespace kigata::test {
namespace {

Mesh fine_limit(const Cage& cage) {
  return subdivide(cage, std::max(1, 9 - static_cast<int>(std::bit_width(cage.face_count())) / 2), true);
}

double distance_to(const Mesh& mesh, Vec3d point) {
  return index_triangles(mesh)->nearest(point.as<float>(), INFINITY)->distance;
}

/// The most that the old surface, where `counts`, is from the new.
double strayed(const Cage& before, const Cage& after, const std::function<bool(Vec3d)>& counts) {
  const Mesh old_surface = subdivide(before, 3, true);
  const HostBuffer<float> distances = surface_distance(old_surface, fine_limit(after), 100).at_vertices;
  double most = 0;
  for (size_t i = 0; i < distances.size(); ++i)
    most = std::max<double>(most, counts(old_surface.position(i)) ? distances[i] : 0);
  return most;
}

TEST(Sculpt, ALargeMoveDefeatsThePaperButNotADeeperLevel) {
  const Cage cage = torus_cage(10, 6, 40, 15);
  const Handle handle{{45, 12, 8}, {65, 18, 25}, 25};
  const auto is_far = [&](Vec3d point) { return length(point - handle.at) > 28; };

  Sculptor paper(cage, {SculptMethod::paper});
  EXPECT_GT(paper.edit({handle}).largest(), 20 * paper.tolerance());
  EXPECT_GT(distance_to(fine_limit(paper.cage()), handle.to), 20 * paper.tolerance());
  EXPECT_GT(strayed(cage, paper.cage(), is_far), 5 * paper.tolerance());

  for (const SculptMethod method : {SculptMethod::exact, SculptMethod::limit}) {
    Sculptor cure(cage, {method});
    EXPECT_LE(cure.edit({handle}).largest(), cure.tolerance());
    EXPECT_GT(cure.levels_added(), 0);
    EXPECT_LT(distance_to(fine_limit(cure.cage()), handle.to), cure.tolerance());
    EXPECT_LT(strayed(cage, cure.cage(), is_far), cure.tolerance());
  }
}

TEST(Sculpt, ASmallMoveNeedsNoNewLevelAndCanBeUndone) {
  const Cage cage = torus_cage(24, 12, 40, 15);
  Sculptor sculptor(cage, {});
  EXPECT_LT(sculptor.edit({{{40, 3, 14.3}, {40, 3, 15.5}, 30}}).handles, 1e-5);
  EXPECT_EQ(sculptor.levels_added(), 0);
  EXPECT_TRUE(sculptor.undo());
  EXPECT_EQ(sculptor.cage().points, cage.points);
  EXPECT_FALSE(sculptor.undo());
}

TEST(Sculpt, FitsLimitPointsThoughACubesMatrixIsSingular) {
  Sculptor sculptor(cube_cage(), {.method = SculptMethod::limit, .radius = 1e3, .levels = 0});
  sculptor.edit({{{0.5, 0.5, 0.5}, {1.5, 0.5, 0.5}, std::nullopt}});
  for (size_t i = 0; i < 8; ++i)
    EXPECT_LT(length(sculptor.cage().points[i] - cube_cage().points[i] - Vec3d{1, 0, 0}), 1e-3);
}

TEST(Sculpt, HoldsPinsAndSeveralHandlesAtOnce) {
  const Cage cage = torus_cage(16, 8, 40, 15);
  const Box pin{{20, 12, -20}, {60, 40, 20}};
  const std::vector<Handle> handles{{{40, 0, 14}, {40, 0, 22}, 40}, {{50, -10, 5}, {55, -12, 2}, 40}};
  Sculptor sculptor(cage, {.pins = {pin}});
  sculptor.edit(handles);
  for (const Handle& handle : handles)
    EXPECT_LT(distance_to(fine_limit(sculptor.cage()), handle.to), sculptor.tolerance());
  EXPECT_LT(strayed(cage, sculptor.cage(), [&](Vec3d point) { return pin.contains(point); }),
            sculptor.tolerance());
  EXPECT_THAT(refusal_of([&] { sculptor.edit({{{35, 22, 14}, {0, 0, 0}, 10}}); }), HasSubstr("pinned"));
  EXPECT_THAT(refusal_of([&] { sculptor.edit({{{500, 0, 0}, {0, 0, 0}, 10}}); }),
              HasSubstr("from the surface"));
}

TEST(Sculpt, FitsACageToALattice) {
  const Lattice lattice{shaken(torus_cage(20, 10, 40, 15), 1, 1), {}};
  const FittedCage fitted = fit_cage(lattice, 0.05, 2);
  EXPECT_LT(surface_distance(tessellate(lattice, 12), fine_limit(fitted.cage), 20'000).both.max, 0.06);
  EXPECT_EQ(fit_cage(lattice, 1, 2).cage.face_count(), 200U);
}

/// A fine torus, whose limit is within 0.1 mm of the true one.
Cage smooth_ring(double thickness) { return torus_cage(96, 48, 40, thickness); }

TEST(Stylus, ForceIsZeroOutsideAlongTheNormalInsideAndContinuous) {
  Sculptor sculptor(smooth_ring(15), {});
  Stylus stylus(sculptor, {});
  Vec3d last{};
  for (int step = 0; step < 4000; ++step) {
    const double depth = -1.5 + 3.5 * std::sin(step * pi / 2000) * std::sin(step * pi / 2000);
    const Vec3d outwards{std::cos(step * 4e-4), std::sin(step * 4e-4), 0};
    const Vec3d normal = outwards * std::cos(step * 1e-3) + Vec3d{0, 0, std::sin(step * 1e-3)};
    const Vec3d force = stylus.step(step * 1e-3, outwards * 40 + normal * (15 - depth), false).force;
    EXPECT_NEAR(length(force), 0.5 * std::max(depth - 0.05, 0.0), depth < 0 ? 0 : 0.06);
    EXPECT_LT(depth > 0.3 ? degrees_between(force, normal) : 0, 0.5);
    ASSERT_LT(length(force - last), 0.004) << step;
    last = force;
  }
}

TEST(Stylus, CannotJumpThroughAThinPartAndItsForceIsLimited) {
  Cage plate = smooth_ring(15);
  for (Vec3d& point : plate.points) point.z /= 100;
  Sculptor sculptor(plate, {});
  Stylus stylus(sculptor, {});
  stylus.step(0, {40, 0, 30}, false);
  for (int step = 1; step < 50; ++step) {
    const StylusAnswer answer = stylus.step(step, {40, step * 0.1, -30}, false);
    EXPECT_NEAR(answer.proxy.z, 0.15, 0.01);
    EXPECT_NEAR(answer.force.z, 3, 0.01);
  }
}

TEST(Stylus, FrictionHoldsTheProxyAndThenLetsItSlide) {
  Sculptor sculptor(smooth_ring(15), {});
  Stylus stylus(sculptor, {.friction = 0.5});
  stylus.step(0, {40, 0, 20}, false);
  stylus.step(1, {40, 0, 13}, false);
  EXPECT_NEAR(stylus.step(2, {40, 0.8, 13}, false).proxy.y, 0, 1e-3);
  const Vec3d force = stylus.step(3, {40, 3, 13}, false).force;
  EXPECT_NEAR(-force.y / force.z, 0.5, 0.02);
}

TEST(Stylus, DragsTheSurfaceAgainstASpringWithoutAJerk) {
  Sculptor sculptor(torus_cage(24, 12, 40, 15), {});
  Stylus stylus(sculptor, {});
  StylusAnswer last;
  for (int step = 0; step < 2000; ++step) {
    const double height = step < 500 ? 16 - step * 0.004 : 14 + std::min(step - 500, 1000) * 0.008;
    const StylusAnswer answer = stylus.step(step * 1e-3, {40, 0, height}, step >= 500 && step <= 1500);
    ASSERT_LT(length(answer.force - last.force), 0.01) << step;
    EXPECT_TRUE(step != 1500 || (answer.touch == Touch::dragging && answer.force.z < -0.5));
    last = answer;
  }
  EXPECT_NEAR(last.proxy.z, 14.33 + 8, 0.1);
  EXPECT_LT(distance_to(fine_limit(sculptor.cage()), last.proxy), 0.02);
  stylus.undo();
  EXPECT_EQ(sculptor.cage().points, torus_cage(24, 12, 40, 15).points);
}

}  // namespace
}  // namespace kigata::test
