#include "host/modelling/lattice/rounding.h"

#include <map>

#include "host/geometry/patches/spline_patch.h"
#include "host/geometry/patches/tessellate.h"
#include "host/modelling/lattice/lattice_file.h"
#include "tests/support/cages.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

PatchNetwork rounded(const Cage& cage) { return round_cage(cage, CageTopology(cage)); }

/// For each edge of two patches, the greatest angle between their normals. Their points must agree.
std::vector<double> kinks_of(const PatchNetwork& network) {
  std::map<std::pair<uint32_t, double>, SurfacePoint> seen;
  std::vector<double> kinks(network.edges.size());
  for (const PatchNetwork::Face& face : network.faces) {
    for (size_t side = 0; side < 4; ++side) {
      for (size_t part = 0; const PatchNetwork::Use use : face.sides[side].uses()) {
        for (const double t : {0.001, 0.2, 0.5, 0.9, 0.999}) {
          const double along =
              (static_cast<double>(part) + (use.is_reversed ? 1 - t : t)) / face.sides[side].count;
          const auto [u, v] = beside_side(side, along, 0.0, 1.0);
          const SurfacePoint here = face.patch.evaluate(u, v);
          const SurfacePoint there = seen.try_emplace({use.edge, t}, here).first->second;
          EXPECT_LT(length(here.point - point_on(network.edges[use.edge].curve, t)), 1e-12);
          EXPECT_NEAR(length(here.normal()), 1, 1e-9);
          kinks[use.edge] = std::max(kinks[use.edge], degrees_between(here.normal(), there.normal()));
        }
        ++part;
      }
    }
  }
  return kinks;
}

TEST(Rounding, IsSmoothAndClosedAtValencesFrom2To64) {
  for (uint32_t valence = 2; valence <= 64; ++valence) {
    const PatchNetwork network = rounded(shaken(dome_cage(valence), 0.4 / valence, valence));
    EXPECT_LT(std::ranges::max(kinks_of(network)), 0.01) << valence;
    EXPECT_TRUE(keeps_promise(tessellate(network, 1 + valence % 5))) << valence;
  }
}

TEST(Rounding, KeepsThePromiseAtAnyDensityBesideAVertexOfTwoFaces) {
  for (uint32_t segments = 1; segments < 9; ++segments)
    EXPECT_TRUE(keeps_promise(tessellate(rounded(dome_cage(2)), segments))) << segments;
}

RC_GTEST_PROP(Rounding, IsSmoothButForSharpEdgesOnAnyCage, ()) {
  Cage cage = shaken(dome_cage(3 + any_below(5), any_below(2) == 0), 0.15, any_below(1000));
  const CageTopology topology(cage);
  for (uint32_t edge = 0; edge < topology.corner_count(); ++edge) {
    if (topology.twin(edge) < edge && any_below(5) == 0)
      cage.creases.push_back({topology.from(edge), topology.to(edge)});
  }
  const PatchNetwork network = rounded(cage);
  const std::vector<double> kinks = kinks_of(network);
  // Every edge of this cage is beside a triangle, or ends at vertex 0, and has at most two halves.
  RC_ASSERT(std::ranges::count_if(kinks, [](double kink) { return kink > 0.01; }) <=
            2 * std::ssize(cage.creases));
  RC_ASSERT(check_mesh(tessellate(network, 3)).defects.is_manifold());
}

TEST(Rounding, PutsACubesCornersAtTheMeanOfTheirDooSabinPoints) {
  EXPECT_LT(length(rounded(cube_cage()).vertices[6] - Vec3d{2, 2, 2} / 3), 1e-15);
}

TEST(Rounding, LeavesACubeOfSharpEdgesACube) {
  Cage cube = cube_cage();
  const CageTopology topology(cube);
  for (uint32_t edge = 0; edge < 24; ++edge) cube.creases.push_back({topology.from(edge), topology.to(edge)});
  const Measures measures = measure(tessellate(rounded(cube), 5));
  EXPECT_NEAR(measures.volume, 8, 1e-5);
  EXPECT_NEAR(measures.area, 24, 1e-5);
}

TEST(Rounding, HasTheDerivativesOfItsPoints) {
  constexpr double step = 1e-6;
  for (const PatchNetwork::Face& face : rounded(shaken(dome_cage(5), 0.2, 1)).faces) {
    for (const auto& [u, v] : {std::pair{0.3, 0.6}, {0.01, 0.02}, {0.9, 0.05}, {0.0, 0.0}, {1.0, 0.5}}) {
      const double du = u < 0.5 ? step : -step;
      const SurfacePoint at = face.patch.evaluate(u, v);
      EXPECT_LT(length((face.patch.point(u + du, v) - at.point) / du - at.along_u), 1e-5);
      EXPECT_LT(length((face.patch.point(u, v + step) - at.point) / step - at.along_v), 1e-5);
    }
  }
}

TEST(Rounding, GivesTheSameTrianglesOnAnyNumberOfThreads) {
  const Lattice lattice{shaken(torus_cage(60, 30, 40, 10), 0.3, 1), {}};
  EXPECT_TRUE(are_identical(with_threads(1, [&] { return tessellate(lattice); }),
                            with_threads(5, [&] { return tessellate(lattice); })));
}

TEST(SplinePatch, TakesMoreSpansForATighterTolerance) {
  const GregoryPatch patch = rounded(shaken(cube_cage(), 0.4, 3)).faces[0].patch;
  EXPECT_LT(spline_for(patch, 1e-2).spans, spline_for(patch, 1e-4).spans);
  EXPECT_LE(spline_for(patch, 1e-4).error, 1e-4);
  EXPECT_LT(length(spline_for(patch, 1e-5).points.back() - patch.point(1, 1)), 1e-12);
}

RC_GTEST_PROP(LatticeFile, GivesBackAnyCageWithItsLinesAndThenNeverChangesIt, ()) {
  const Cage cage = any_below(3) == 0 ? torus_cage(3 + any_below(9), 3 + any_below(9), 3, 1)
                                      : dome_cage(2 + any_below(20), any_below(2) == 0);
  Lattice lattice{shaken(cage, 0.02, any_below(1000)),
                  {{"n\xC3\xA9z", {{cage.corners[0], cage.corners[1]}}}}};
  lattice.cage.creases.push_back({cage.corners[1], cage.corners[2]});
  for (Vec3d& point : lattice.cage.points) point.x += 2000;

  const Lattice read = decode_lattice(encode_lattice(lattice));
  RC_ASSERT(read.cage.points.size() == cage.points.size());
  RC_ASSERT(read.patch_count() == lattice.patch_count());
  RC_ASSERT(std::abs(measure(tessellate(read)).area / measure(tessellate(lattice)).area - 1) < 1e-3);
  const auto middle = [](const Cage& of, uint32_t a, uint32_t b) {
    return (of.points[a] + of.points[b]) / 2;
  };
  const VertexPair edge = read.line("n\xC3\xA9z").edges.at(0);
  const Crease crease = read.cage.creases.at(0);
  RC_ASSERT(length(middle(read.cage, edge[0], edge[1]) -
                   middle(lattice.cage, cage.corners[0], cage.corners[1])) < 1e-3);
  RC_ASSERT(length(middle(read.cage, crease.from, crease.to) -
                   middle(lattice.cage, cage.corners[1], cage.corners[2])) < 1e-3);
  RC_ASSERT(decode_lattice(encode_lattice(read)).cage.points == read.cage.points);
}

TEST(LatticeFile, RefusesDamageAndNewerVersions) {
  std::string bytes = encode_lattice({cube_cage(), {}});
  bytes[12] ^= 1;
  EXPECT_THAT(refusal_of([&] { decode_lattice(bytes); }), HasSubstr("checksum"));
  bytes[4] = 2;
  EXPECT_THAT(refusal_of([&] { decode_lattice(bytes); }), HasSubstr("version 2"));
}

}  // namespace
}  // namespace kigata::test
