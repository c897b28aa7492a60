// Each case is a change to the plain one: an adult without arms who stands on a floor, scanned up to the
// waist.
#include "datasets/body/cases.h"

#include <algorithm>
#include <array>
#include <string>

#include "datasets/body/people.h"
#include "host/base/feedback/errors.h"

namespace kigata::datasets {
namespace {

/// A case in the making, with the changes that several cases share.
struct Scene : CaseSetup {
  explicit Scene(unsigned seed) : side(seed % 2) {
    scanner.seed = seed;
    bring(random_person(seed));
  }

  size_t side;  ///< The one that is affected, or scanned alone.

  Build& build() { return figure.build; }
  FigureLeg& leg() { return figure.legs[side]; }
  FigureArm& arm() { return figure.arms[side]; }
  double level(double reference_height) const { return reference_height * figure.height * figure.scale; }

  void bring(const Figure& person) {
    figure = person;
    scanner.top = figure.waist_top();
  }

  void fatten(double fat) {
    build().fat = fat;
    build().kneecap = 0.15;
    stand(figure, figure.legs[0].hip_abduction);
  }

  /// A dressed figure is meshed twice, so this saves time by leaving out what is above the scan.
  void dress(Garment garment, bool wears_shoes) {
    figure.garment = garment;
    figure.wears_shoes = wears_shoes;
    figure.parts.chest = figure.parts.head = false;
  }

  /// A scanner in the hand looks from low down as well.
  void scan_by_hand(const std::vector<Vec3d>& path, double reach) {
    scanner.camera_heights = {1400, 300, 2200};
    scanner.top = Scanner().top;
    scanner.path = path;
    scanner.reach = reach * figure.scale;
  }

  void scan_both_legs_by_hand() {
    const TrueLimbs all = BodySolid(figure).limbs();
    const auto& left = all.at("left_leg").joints;
    const auto& right = all.at("right_leg").joints;
    scan_by_hand({left[0], left[1], left[2], right[2], right[1], right[0]}, 280);
  }

  void seat(double knee_flexion) {
    sit(figure, knee_flexion);
    scanner.things = chair_under(figure);
    scan_both_legs_by_hand();
  }

  void lay(double heel_lift) {
    lie(figure, heel_lift);
    scanner.things = couch_under(figure);
    scanner.sees_floor = false;
    scan_both_legs_by_hand();
    scanner.camera_heights = {1400, 750, 2200};
  }

  /// Takes in a little of the other leg, if there is one.
  void scan_one_leg() {
    const std::string name = side_names[side];
    limbs = {name + "_leg"};
    const BodySolid solid(figure);
    const TrueLimb limb = solid.limbs().at(limbs[0]);
    std::vector<Vec3d> path{limb.residual_tip.value_or(limb.joints[0]), limb.joints[2]};
    if (!limb.residual_tip) path.insert(path.begin(), solid.landmarks().at(name + "_toe_2"));
    scan_by_hand(path, 165);
    scanner.top = level(crotch_height - 15);
  }

  void amputate(double reference_height) {
    leg().ends_at = reference_height;
    scanner.things = stick_beside(figure, 1 - side);
    scanner.camera_heights = {1400, 150};
  }

  /// Takes in the shoulder and some of the chest.
  void scan_one_arm(double flexion, double abduction, double elbow_flexion) {
    figure.parts.arms[side] = true;
    arm().shoulder_flexion = flexion;
    arm().shoulder_abduction = abduction;
    arm().elbow_flexion = elbow_flexion;
    limbs = {side_names[side] + std::string("_arm")};
    const auto [wrist, elbow, shoulder] = BodySolid(figure).limbs().at(limbs[0]).joints;
    scan_by_hand({wrist + (wrist - elbow) * 0.6, elbow, shoulder}, 130);
    scanner.sees_floor = false;
  }

  void scan_whole_body() {
    figure.parts.arms = {true, true};
    for (FigureArm& each : figure.arms) each.shoulder_abduction = 35;
    limbs = {"left_leg", "right_leg", "left_arm", "right_arm"};
    scanner.top = 2500;
    scanner.points = 60'000;
    scanner.camera_heights = {1400, 300, 2200};
  }
};

struct NamedCase {
  std::string_view name;
  void (*change)(Scene&);
};

// clang-format off
constexpr auto named_cases = std::to_array<NamedCase>({
    // Poses.
    {"standing", [](Scene&) {}},
    {"astride", [](Scene& s) { stand(s.figure, 14); }},
    {"feet_together", [](Scene& s) { stand_with_legs_together(s.figure); }},
    {"knees_bent", [](Scene& s) { stand_with_knees_bent(s.figure, 35); }},
    {"hands_at_sides", [](Scene& s) { s.figure.hand_gap = 8; }},
    {"whole_body", [](Scene& s) { s.scan_whole_body(); }},
    {"seated", [](Scene& s) { s.seat(90); }},
    {"seated_feet_forward", [](Scene& s) { s.seat(65); }},
    {"lying", [](Scene& s) { s.lay(0); }},
    {"lying_heels_raised", [](Scene& s) { s.lay(200); }},

    // Scans of a part.
    {"one_leg", [](Scene& s) { s.figure.parts.legs[1 - s.side] = false; s.scan_one_leg(); }},
    {"one_leg_beside_other", [](Scene& s) { s.scan_one_leg(); }},
    {"ends_at_thigh", [](Scene& s) { s.scanner.top = s.level(620); }},
    {"ends_below_knee", [](Scene& s) { s.scanner.top = s.level(400); }},
    {"no_feet", [](Scene& s) { s.scanner.bottom = s.level(160); }},

    // Other bodies.
    {"small_child", [](Scene& s) { s.bring(random_person(s.scanner.seed, 4)); }},
    {"child", [](Scene& s) { s.bring(random_person(s.scanner.seed, 9)); }},
    {"short", [](Scene& s) { s.bring(random_person(s.scanner.seed, adult_age, 1470)); }},
    {"tall", [](Scene& s) { s.bring(random_person(s.scanner.seed, adult_age, 2000)); }},
    {"thin", [](Scene& s) { s.fatten(-5); s.build().muscle = -1; s.build().kneecap = 1.3; }},
    {"muscular", [](Scene& s) { s.fatten(2); s.build().muscle = 2; s.build().kneecap = 1; }},
    {"obese", [](Scene& s) { s.fatten(35); }},
    {"thighs_touch", [](Scene& s) { s.fatten(28); s.build().knock = 18;
                                    stand_with_legs_together(s.figure); }},
    {"soft_knees", [](Scene& s) { s.fatten(16); s.build().kneecap = 0; }},
    {"high_calves", [](Scene& s) { s.build().calf_shift = 30; }},
    {"low_calves", [](Scene& s) { s.build().calf_shift = -35; }},
    {"knock_knees", [](Scene& s) { s.build().knock = 35; stand(s.figure, 4); }},
    {"bow_legs", [](Scene& s) { s.build().knock = -30; stand(s.figure, -1); }},

    // Disease.
    {"swollen", [](Scene& s) { s.leg().swelling = 14; }},
    {"pillar_ankle", [](Scene& s) { s.leg().pillar = 22; s.leg().swelling = 5; }},
    {"lobes", [](Scene& s) { s.leg().lobes = 24; s.leg().swelling = 12; s.leg().pillar = 8;
                             stand(s.figure, 8); s.scanner.camera_heights = {1400, 150}; }},
    {"residual_below_knee", [](Scene& s) { s.amputate(290); }},
    {"residual_above_knee", [](Scene& s) { s.amputate(540); }},
    {"residual_alone", [](Scene& s) { s.leg().ends_at = 290; s.leg().knee_flexion = 15;
                                      s.figure.parts.legs[1 - s.side] = false; s.scan_one_leg();
                                      s.scanner.top = s.level(640); }},

    // Clothes.
    {"shoes", [](Scene& s) { s.dress(Garment::none, true); }},
    {"trousers", [](Scene& s) { s.dress(Garment::trousers, false); }},
    {"shorts", [](Scene& s) { s.dress(Garment::shorts, false); }},
    {"skirt", [](Scene& s) { s.dress(Garment::skirt, false); }},

    // The scanner and the room.
    {"noisy", [](Scene& s) { s.scanner.noise = 5; }},
    {"drift", [](Scene& s) { s.scanner.drift = 10; }},
    {"tilted", [](Scene& s) { s.scanner.tilt = 25; s.scanner.sees_floor = false; }},
    {"wall", [](Scene& s) { s.scanner.things = wall_behind(s.figure); }},
    {"stick", [](Scene& s) { s.scanner.things = stick_beside(s.figure, s.side); }},
    {"walking_frame", [](Scene& s) { s.scanner.things = walking_frame_round(s.figure); }},
    {"turntable", [](Scene& s) { s.scanner.things = turntable(); }},

    // Arms.
    {"arm_hanging", [](Scene& s) { s.scan_one_arm(0, 22, 8); }},
    {"arm_raised", [](Scene& s) { s.scan_one_arm(0, 85, 0); }},
    {"arm_bent", [](Scene& s) { s.scan_one_arm(15, 45, 80); }},
    {"arm_swollen", [](Scene& s) { s.arm().swelling = 12; s.arm().palm_turn = 60;
                                   s.scan_one_arm(10, 60, 15); }},
    {"arm_lobes", [](Scene& s) { s.arm().swelling = 9; s.arm().lobes = 15;
                                 s.scan_one_arm(10, 60, 15); }},
});
// clang-format on

}  // namespace

std::vector<std::string_view> case_names() {
  std::vector<std::string_view> names(named_cases.size());
  std::ranges::transform(named_cases, names.begin(), &NamedCase::name);
  return names;
}

CaseSetup set_up_case(std::string_view name, unsigned seed) {
  const auto* const found = std::ranges::find(named_cases, name, &NamedCase::name);
  if (found == named_cases.end())
    throw InputError("there is no case '{}'. 'make-body cases' lists them.", name);
  Scene scene(seed);
  found->change(scene);
  return {scene.figure, scene.scanner, scene.limbs};
}

}  // namespace kigata::datasets
