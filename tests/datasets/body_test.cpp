// The simulator's own invariants. Tests of measuring trust its truth, so the truth is checked against its
// meshes.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "datasets/body/arm_template.h"
#include "datasets/body/cases.h"
#include "datasets/body/people.h"
#include "host/geometry/primitives/directions.h"
#include "host/geometry/section/loop.h"
#include "tests/support/expectations.h"

namespace kigata::test {
namespace {

using namespace datasets;

/// The skin round `centre`, square to `axis`, found by walking out through the solid.
SectionLoop skin_round(const BodySolid& solid, Vec3d centre, Vec3d axis) {
  axis = normalized(axis);
  std::vector<Vec3d> points;
  for (int degrees = 0; degrees < 360; degrees += 6) {
    const Vec3d way = Motion::turn(axis, degrees).rotate(perpendicular(axis));
    Vec3d point = centre;
    while (solid.distance(point) < -0.02) point += way * (-0.7 * solid.distance(point));
    points.push_back(point);
  }
  return measured_loop(points, true, axis);
}

/// Of a segment, at `share` of the way from its lower joint to its upper.
double girth_of(const BodySolid& solid, const char* limb, size_t segment, double share) {
  const auto joints = solid.limbs().at(limb).joints;
  const Vec3d along = joints[segment + 1] - joints[segment];
  return skin_round(solid, joints[segment] + along * share, along).girth;
}

struct Spread {
  void add(double value) {
    ++count;
    sum += value;
    sum_of_squares += value * value;
  }
  double mean() const { return sum / count; }
  double deviation() const { return std::sqrt(sum_of_squares / count - mean() * mean()); }

  double count = 0, sum = 0, sum_of_squares = 0;
};

TEST(ArmTemplate, IsATubeWhoseSectionsAreStarShaped) {
  const Mesh arm = arm_template();
  const MeshCheck check = check_mesh(arm);
  EXPECT_TRUE(check.defects.is_manifold());
  EXPECT_EQ(check.euler_characteristic, 1);
  EXPECT_EQ(check.defects.open_edges, static_cast<size_t>(std::ranges::count(arm.points.z, 560.0F)));
  for (size_t i = 0; i < arm.triangle_count(); ++i) {
    const auto triangle = arm.triangle(i);
    for (const Vec3f corner : triangle)
      EXPECT_GE(dot(area_vector(triangle), {corner.x, corner.y, 0}), 0) << i;
  }
}

// The expected values are ANSUR II's, with women and men weighted alike.
TEST(People, HaveTheSizesAndSpreadsOfRealAdults) {
  Spread crotch, knee_share, foot_share, ankle, calf, thigh, wrist;
  for (unsigned seed = 0; seed < 150; ++seed) {
    Figure person = random_person(seed, adult_age, 1720);
    person.parts.legs[1] = false;
    person.parts.arms[0] = true;
    person.legs[0].toe_out = 0;
    const BodySolid solid(person);
    const Landmarks marks = solid.landmarks();
    crotch.add(marks.at("crotch").z);
    knee_share.add(marks.at("left_kneecap").z / marks.at("crotch").z);
    foot_share.add((marks.at("left_heel").y - marks.at("left_toe_1").y) / marks.at("left_kneecap").z);
    ankle.add(girth_of(solid, "left_leg", 0, 0.13));
    calf.add(girth_of(solid, "left_leg", 0, 0.68));
    thigh.add(girth_of(solid, "left_leg", 1, 0.72));
    wrist.add(girth_of(solid, "left_arm", 0, 0.04));
  }
  const auto expect_like = [](const char* name, const Spread& ours, double mean, double deviation) {
    EXPECT_NEAR(ours.mean(), mean, 0.4 * deviation) << name;
    EXPECT_NEAR(ours.deviation(), deviation, 0.3 * deviation) << name;
  };
  expect_like("crotch", crotch, 827, 25);
  expect_like("knee / crotch", knee_share, 0.576, 0.014);
  expect_like("foot / knee", foot_share, 0.553, 0.023);
  expect_like("ankle", ankle, 226, 14.5);
  expect_like("calf", calf, 389, 29);
  expect_like("thigh", thigh, 632, 59);
  expect_like("wrist", wrist, 168, 8.8);
}

TEST(People, HaveTheStatureThatIsAskedForAndChildrenHaveShortLegs) {
  for (const auto& [age, stature] : {std::pair{4.0, 1020.0}, {adult_age, 2000.0}}) {
    const Figure person = random_person(5, age, stature);
    const Box box = bounding_box(person.mesh(10 * person.scale).points);
    EXPECT_NEAR(box.low.z, 0, 1);
    EXPECT_NEAR(box.high.z, stature, 0.004 * stature);
  }
  EXPECT_LT(random_person(5, 4, 1000).landmarks().at("crotch").z,
            0.9 * random_person(5, adult_age, 1000).landmarks().at("crotch").z);
}

TEST(Cases, HaveTheirJointsInsideAndTheirLandmarksOnTheSkin) {
  unsigned seed = 0;
  for (const std::string_view name : case_names()) {
    SCOPED_TRACE(name);
    const CaseSetup setup = set_up_case(name, ++seed);
    const BodySolid solid(setup.figure);
    const Landmarks marks = solid.landmarks();
    for (const std::string& limb_name : setup.limbs) {
      const TrueLimb limb = solid.limbs().at(limb_name);
      if (limb.residual_tip) {
        EXPECT_NEAR(solid.distance(*limb.residual_tip), 0, 3);
        continue;
      }
      for (const Vec3d joint : limb.joints) EXPECT_LT(solid.distance(joint), -10 * setup.figure.scale);
      if (!limb_name.ends_with("_leg")) continue;
      const std::string side = limb_name.substr(0, limb_name.find('_'));
      const Vec3d kneecap = marks.at(side + "_kneecap");
      EXPECT_NEAR(solid.distance(kneecap), 0, 4);
      EXPECT_NEAR(solid.distance(marks.at(side + "_toe_1")), 0, 3);
      const auto [ankle, knee, hip] = limb.joints;
      const Vec3d axis = normalized(normalized(hip - knee) + normalized(knee - ankle));
      EXPECT_NEAR(dot(kneecap - knee, axis), 0, 2);
    }
  }
}

TEST(Cases, ShowOnePersonInEveryPose) {
  const BodySolid standing(set_up_case("standing", 3).figure);
  for (const char* name : {"astride", "knees_bent", "seated", "lying_heels_raised", "trousers", "one_leg"}) {
    const BodySolid posed(set_up_case(name, 3).figure);
    const auto segment = [](const BodySolid& solid, size_t lower) {
      const auto joints = solid.limbs().at("right_leg").joints;
      return length(joints[lower + 1] - joints[lower]);
    };
    for (size_t lower = 0; lower < 2; ++lower)
      EXPECT_NEAR(segment(posed, lower), segment(standing, lower), 1e-6) << name;
    EXPECT_NEAR(girth_of(posed, "right_leg", 0, 0.6), girth_of(standing, "right_leg", 0, 0.6), 0.3) << name;
  }
}

TEST(Figures, KeepTheirVolumeWhenTheirThighsArePressedTogether) {
  Figure figure = set_up_case("thighs_touch", 1).figure;
  figure.parts = {.pelvis = false};
  const BodySolid together(figure);
  const Vec3d knee = together.limbs().at("left_leg").joints[1];
  for (const double rise : {60, 150, 250})
    EXPECT_LT(together.distance({0, knee.y, knee.z + rise}), 0) << rise;
  const double pressed = measure(figure.mesh(8)).volume;
  stand(figure, 12);
  EXPECT_NEAR(pressed / measure(figure.mesh(8)).volume, 1, 0.01);
}

TEST(Figures, HaveTheirCrotchWhereTheTrunkEnds) {
  const BodySolid solid(set_up_case("astride", 4).figure);
  const Vec3d crotch = solid.landmarks().at("crotch");
  EXPECT_GT(solid.distance(crotch - Vec3d{0, 0, 6}), 0);
  EXPECT_LT(solid.distance(crotch + Vec3d{0, 0, 6}), 0);
}

TEST(Figures, AreClosedAndInOnePiece) {
  for (const char* name : {"seated", "lying", "lobes", "skirt", "arm_bent", "residual_above_knee"}) {
    const Mesh mesh = set_up_case(name, 6).figure.mesh(8);
    EXPECT_TRUE(keeps_promise(mesh)) << name;
    EXPECT_EQ(check_mesh(mesh).components, 1U) << name;
  }
}

TEST(SimulatedCase, HasItsScanAndItsTruthInOneFrame) {
  CaseSetup setup = set_up_case("tilted", 2);
  setup.figure.parts.chest = setup.figure.parts.head = false;
  setup.scanner.points = 4000;
  setup.scanner.bottom = 300;
  const SimulatedCase simulated = simulate_case(setup);
  const BodySolid solid(setup.figure);
  const Motion to_scan = setup.scanner.to_scan();

  const auto [ankle, knee, hip] = simulated.limbs.at("left_leg").joints;
  EXPECT_LT(length(to_scan.undo(knee) - solid.limbs().at("left_leg").joints[1]), 1e-6);
  EXPECT_LT(normalized(hip - ankle).z, std::cos(15 * std::numbers::pi / 180));
  EXPECT_NEAR(solid.distance(to_scan.undo(simulated.skin.position(simulated.skin.points.size() / 2))), 0,
              0.5);
  size_t on_skin = 0;
  for (size_t i = 0; i < simulated.scan.points.size(); ++i) {
    const Vec3d point = to_scan.undo(simulated.scan.position(i));
    EXPECT_GT(point.z, 297);
    if (std::abs(solid.distance(point)) < 3) ++on_skin;
  }
  EXPECT_NEAR(static_cast<double>(on_skin), 4000, 200);
  EXPECT_LE(simulated.scan.points.size() - on_skin, 4000U / 200);
}

TEST(Scanner, DoublesPartOfTheSkinWhenItDriftsAndSeesNothingThatThingsHide) {
  const BodySolid solid{Figure()};
  const Mesh body = Figure().mesh(8);
  const auto count = [&](const Scanner& scanner, const auto& matches) {
    const Mesh scan = simulate_scan(body, scanner);
    size_t found = 0;
    for (size_t i = 0; i < scan.points.size(); ++i) found += matches(scan.position(i)) ? 1U : 0U;
    return found;
  };
  const auto is_second_skin = [&](Vec3d point) { return std::abs(solid.distance(point) - 8) < 4; };
  EXPECT_LT(count({.points = 4000, .sees_floor = false}, is_second_skin), 5U);
  EXPECT_GT(count({.points = 4000, .sees_floor = false, .drift = 10}, is_second_skin), 300U);

  const auto is_on_shin = [&](Vec3d point) { return point.z < 290 && std::abs(solid.distance(point)) < 3; };
  EXPECT_GT(count({.points = 4000, .sees_floor = false}, is_on_shin), 300U);
  EXPECT_LT(count({.points = 4000, .sees_floor = false, .things = {{{-300, -300, -10}, {300, 300, 300}}}},
                  is_on_shin),
            5U);
}

TEST(Cases, RefuseAnUnknownName) {
  EXPECT_THAT(refusal_of([] { return set_up_case("flying", 1); }), HasSubstr("no case 'flying'"));
}

}  // namespace
}  // namespace kigata::test
