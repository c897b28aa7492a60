// Skeletons, found in simulated patients whose joints are known.
#include "host/limbs/anatomy/anatomy.h"

#include "datasets/body/cases.h"
#include "kernels/backend/cpu_backend.h"
#include "tests/support/expectations.h"

namespace kigata::test {
namespace {

using namespace limbs;

std::vector<LimbName> limbs_in(const datasets::SimulatedCase& simulated) {
  std::vector<LimbName> names;
  std::ranges::copy_if(all_limbs, std::back_inserter(names),
                       [&](LimbName name) { return simulated.limbs.contains(name.key()); });
  return names;
}

class Skeleton : public testing::TestWithParam<std::pair<const char*, unsigned>> {};

TEST_P(Skeleton, HasEachKneeAndElbowInItsPlaceAndOnItsSide) {
  const datasets::SimulatedCase simulated = datasets::simulate_case(GetParam().first, GetParam().second);
  const Anatomy anatomy = find_anatomy(simulated.scan, limbs_in(simulated), {}, cpu_backend());
  for (const LimbName name : limbs_in(simulated)) {
    const Limb& limb = *anatomy.find(name);
    const Vec3d joint = anatomy.frame.to_body(simulated.limbs.at(name.key()).joints[1]);
    ASSERT_TRUE(limb.is_joint_seen()) << name.key();
    EXPECT_NEAR(limb.axis.joint_along, limb.axis.along_of(joint), 20) << name.key();
    EXPECT_LT(length(limb.axis.joint - joint), 35) << name.key();
  }
  if (anatomy.trunk) {
    EXPECT_NEAR(anatomy.trunk->crotch.z, anatomy.frame.to_body(simulated.crotch).z, 25);
  }
}

INSTANTIATE_TEST_SUITE_P(Clinic, Skeleton,
                         testing::Values(std::pair("thighs_touch", 1U), std::pair("soft_knees", 2U),
                                         std::pair("astride", 3U), std::pair("seated", 1U),
                                         std::pair("lying", 4U), std::pair("lying_heels_raised", 1U),
                                         std::pair("no_feet", 2U), std::pair("child", 2U),
                                         std::pair("lobes", 1U), std::pair("residual_below_knee", 3U),
                                         std::pair("walking_frame", 1U), std::pair("tilted", 2U),
                                         std::pair("one_leg", 1U), std::pair("arm_bent", 1U),
                                         std::pair("arm_swollen", 2U)),
                         [](const auto& one) { return std::string(one.param.first); });

TEST(Anatomy, HasNoKneeThatTheScanDoesNotShow) {
  for (const char* const name : {"ends_below_knee", "residual_above_knee"}) {
    const datasets::SimulatedCase simulated = datasets::simulate_case(name, 1);
    const Anatomy anatomy = find_anatomy(simulated.scan, limbs_in(simulated), {}, cpu_backend());
    EXPECT_FALSE(anatomy.find(all_limbs[1])->is_joint_seen()) << name;
  }
}

TEST(Evidence, OutvotesOneWildCueAndIsWidenedByARival) {
  Evidence evidence;
  for (const double place : {395.0, 400.0, 405.0}) evidence.add({place, 15});
  const Estimate agreed = evidence.estimate();
  EXPECT_NEAR(agreed.value, 400, 0.5);
  // Three normal cues would give 15 over the root of 3.
  EXPECT_NEAR(agreed.spread, 8.7, 1.5);
  evidence.add({250, 15});
  EXPECT_NEAR(evidence.estimate().value, 400, 5);

  Evidence split;
  split.add({300, 15});
  split.add({500, 15});
  EXPECT_GT(split.estimate().spread, 60);
}

TEST(Axis, FindsThePlaceOfEverySectionRoundABend) {
  const Axis axis{{10, 20, 400}, 380, {0, 0, 1}, normalized(Vec3d{0, 1, 1})};
  for (int along = 0; along < 700; along += 13) {
    const Frame plane = axis.plane(along);
    EXPECT_NEAR(plane.x.x, 1, 1e-9);
    EXPECT_NEAR(axis.along_of(plane.placed({30, -40})), along, 0.05);
  }
}

}  // namespace
}  // namespace kigata::test
