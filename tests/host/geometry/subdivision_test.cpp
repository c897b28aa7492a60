#include "host/geometry/subdivision/subdivision.h"

#include <opensubdiv/far/primvarRefiner.h>

#include "host/formats/meshes/read_mesh.h"
#include "host/geometry/mesh/point_search.h"
#include "tests/support/cages.h"
#include "tests/support/expectations.h"
#include "tests/support/open_subdiv.h"

namespace kigata::test {
namespace {

// NOLINTBEGIN(readability-identifier-naming): OpenSubdiv calls these.
struct PeerPoint {
  Vec3d sum{};

  void Clear() { sum = {}; }
  void AddWithWeight(const PeerPoint& other, double weight) { sum += other.sum * weight; }
};
// NOLINTEND(readability-identifier-naming)

void expect_same_as_peer(const Cage& cage, int levels) {
  const auto refiner = peer_refiner(cage, levels);
  const far::PrimvarRefinerReal<double> peer(*refiner);
  std::vector<PeerPoint> points(cage.points.size());
  for (size_t i = 0; i < points.size(); ++i) points[i].sum = cage.points[i];
  for (int level = 1; level <= levels; ++level) {
    std::vector<PeerPoint> finer(static_cast<size_t>(refiner->GetLevel(level).GetNumVertices()));
    PeerPoint* target = finer.data();
    peer.Interpolate(level, points.data(), target);
    points = finer;
  }
  std::array<std::vector<PeerPoint>, 3> limits{points, points, points};
  std::array targets{limits[0].data(), limits[1].data(), limits[2].data()};
  peer.Limit(points.data(), targets[0], targets[1], targets[2]);

  const Mesh ours = subdivide(cage, levels, false);
  const Mesh our_limits = subdivide(cage, levels, true);
  ASSERT_EQ(ours.points.size(), points.size());
  Points queries = Points::with_size(points.size());
  for (size_t i = 0; i < points.size(); ++i) queries.set(i, points[i].sum.as<float>());
  const HostBuffer<Neighbour> matches = PointSearch(cpu_backend(), ours.points).nearest(queries);
  const double tolerance = 1e-5 * bounding_box(cage.points).diagonal();
  for (size_t i = 0; i < points.size(); ++i) {
    const uint32_t match = matches[i].index;
    ASSERT_LT(length(ours.position(match) - points[i].sum), tolerance);
    ASSERT_LT(length(our_limits.position(match) - limits[0][i].sum), tolerance);
    // On a crease the peer has the normal of one side.
    if (cage.creases.empty()) {
      ASSERT_LT(
          degrees_between(our_limits.normals[match].as<double>(), cross(limits[1][i].sum, limits[2][i].sum)),
          0.01);
    }
  }
}

TEST(Subdivision, AgreesWithOpenSubdivOnPolygonsBordersAndCreases) {
  for (const bool is_closed : {true, false}) {
    Cage cage = shaken(dome_cage(5, is_closed), 0.1, 1);
    expect_same_as_peer(cage, 3);
    cage.creases = {{0, 1, 0.4F}, {0, 5, 1.5F}, {0, 7, 2},    {1, 2, 10},
                    {2, 3, 10},   {3, 4, 0.7F}, {2, 12, 2.6F}};
    expect_same_as_peer(cage, 1);
    expect_same_as_peer(cage, 4);
  }
  expect_same_as_peer(
      cage_of({{0, 0, 0}, {1, 0, 0}, {1, 1, 1}, {0, 1, 0}, {2, 0, 0}}, {{0, 1, 2, 3}, {1, 4, 2}}), 2);
}

TEST(Subdivision, AgreesWithOpenSubdivOnRealCages) {
  const char* const data = std::getenv("KIGATA_TEST_DATA");
  if (data == nullptr) GTEST_SKIP() << "KIGATA_TEST_DATA is not set";
  size_t count = 0;
  for (const auto& file : std::filesystem::directory_iterator(std::filesystem::path(data) / "meshes/cages")) {
    SCOPED_TRACE(file.path());
    Feedback feedback;
    expect_same_as_peer(cage_from(read_mesh(file.path(), feedback)), 3);
    ++count;
  }
  EXPECT_GT(count, 0U);
}

TEST(Subdivision, KeepsThePromiseAndTheLimitAtEveryLevel) {
  for (int levels = 0; levels < 4; ++levels) {
    EXPECT_LT(length(subdivide(cube_cage(), levels, true).position(6) - Vec3d{0.5, 0.5, 0.5}), 1e-6);
    EXPECT_TRUE(keeps_promise(subdivide(dome_cage(2), levels + 1, true)));
  }
}

TEST(Subdivision, AppliesItsStencilsToOtherPositions) {
  const Cage other = shaken(cube_cage(), 0.3, 1);
  const Points found = Subdivision(cube_cage(), 2, true).evaluate(points_from(other.points, {}));
  const Mesh wanted = subdivide(other, 2, true);
  for (size_t i = 0; i < found.size(); ++i) EXPECT_LT(length(found[i] - wanted.points[i]), 1e-6);
}

TEST(Subdivision, RefusesWhatIsNoManifold) {
  Cage fin = cube_cage();
  fin.points.push_back({0, -3, -3});
  fin.add_face(std::array{0U, 1U, 8U});
  EXPECT_THAT(refusal_of([&] { cage_from(mesh_from(fin)); }), HasSubstr("kigata repair"));
  EXPECT_EQ(cage_from(unwelded(box_mesh({0, 0, 0}, {1, 1, 1}))).points.size(), 8U);
}

}  // namespace
}  // namespace kigata::test
