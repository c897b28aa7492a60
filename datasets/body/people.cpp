// Adults' means and spreads are those of ANSUR II (US Army Natick Soldier RD&E Center, 2012), with women and
// men weighted alike. Children's proportions are round numbers of the kind that growth charts give.
#include "datasets/body/people.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "datasets/body/bisect.h"
#include "datasets/body/chance.h"
#include "datasets/body/foot_shape.h"
#include "datasets/body/leg_solid.h"
#include "datasets/body/trunk_solid.h"
#include "host/base/values/blend.h"

namespace kigata::datasets {
namespace {

/// The means at one age.
struct Growth {
  double age;
  double stature;
  double crotch_share;  ///< Of the stature.
  double head_height;   ///< From the chin to the top.
  double girth;         ///< Figure::girth.
  double maturity;      ///< The share of an adult's fat and muscle.
};

constexpr std::array<Growth, 4> growth_table{{{4, 1020, 0.425, 182, 0.97, 0.2},
                                              {8, 1280, 0.455, 196, 0.91, 0.35},
                                              {12, 1500, 0.478, 208, 0.90, 0.6},
                                              {adult_age, 1692, 0.481, 222, 0.96, 1}}};

// Standard deviations as shares of the mean, at a given stature.
constexpr double stature_spread = 0.054;
constexpr double crotch_spread = 0.030;
constexpr double frame_spread =
    0.045;  ///< With fat and muscle, it gives the calf's 7.5% and the thigh's 9.4%.
constexpr double foot_spread = 0.034;  ///< With the leg's own spread, it gives foot / knee height its 4.2%.
constexpr double upper_arm_spread = 0.028;
constexpr double forearm_spread = 0.038;  ///< With the upper arm's, it gives their ratio its 4.7%.

/// Mid-kneecap height as a share of crotch height.
constexpr double knee_share = 0.576;
constexpr double knee_share_deviation = 0.014;

Growth growth_at(double age) {
  age = std::clamp(age, growth_table.front().age, adult_age);
  size_t older = 1;
  while (growth_table[older].age < age) ++older;
  const Growth& a = growth_table[older - 1];
  const Growth& b = growth_table[older];
  const auto at = [&](double Growth::* size) {
    return mix(a.*size, b.*size, (age - a.age) / (b.age - a.age));
  };
  return {age,
          at(&Growth::stature),
          at(&Growth::crotch_share),
          at(&Growth::head_height),
          at(&Growth::girth),
          at(&Growth::maturity)};
}

void draw_proportions(Figure& figure, const Growth& mean, Chance& chance) {
  figure.height = mean.crotch_share * chance.about(1, crotch_spread) * default_stature / crotch_height;
  Proportions& proportions = figure.proportions;
  proportions.knee_shift = chance.about(knee_share, knee_share_deviation) * crotch_height - knee_height;

  // A head varies much less than its owner's stature. The trunk makes up what the legs and the head leave.
  const double head =
      mean.head_height * std::pow(figure.scale * default_stature / mean.stature, 0.3) / figure.scale;
  proportions.head = head / (default_stature - chin_height);
  proportions.trunk = ((default_stature - head) / figure.height - hip_height) / (chin_height - hip_height);

  // Long legs go with somewhat longer feet and arms.
  figure.foot_length = std::pow(figure.height, 0.3) * chance.about(0.99, foot_spread);
  figure.foot_width = figure.foot_length * chance.about(1, 0.04);
  proportions.upper_arm = std::sqrt(figure.height) * chance.about(1, upper_arm_spread);
  proportions.forearm = std::sqrt(figure.height) * chance.about(1, forearm_spread);
}

Build draw_build(double maturity, Chance& chance) {
  Build build;
  build.fat = maturity * (14 * std::exp(chance.about(0, 0.45)) - 6.5);  // Skewed, with a mean of 9.
  build.belly = chance.between(0.7, 1.3);
  build.bust = std::max(0.0, chance.between(-25, 25)) * smooth_step(maturity, 0.6, 1);
  build.muscle = mix(-0.7, chance.about(0, 0.5), maturity);
  build.kneecap = std::clamp(chance.about(0.95 - build.fat / 35, 0.2), 0.1, 1.3);
  build.calf_shift = chance.about(0, 10);
  build.knock = chance.about(3, 6);
  build.relief = chance.between(0.6, 1.3);
  return build;
}

void set_legs(Figure& figure, Support support, double hip, double abduction, double knee, double ankle) {
  figure.support = support;
  for (FigureLeg& leg : figure.legs) {
    leg.ankle_x = figure.hip_x();
    leg.ankle_y = 0;
    leg.hip_flexion = hip;
    leg.hip_abduction = abduction;
    leg.knee_flexion = knee;
    leg.ankle_flexion = ankle;
  }
}

}  // namespace

Figure random_person(unsigned seed, double age, std::optional<double> stature) {
  Chance chance(seed);
  const Growth mean = growth_at(age);
  Figure figure;
  figure.scale = stature.value_or(mean.stature * chance.about(1, stature_spread)) / default_stature;
  figure.girth = mean.girth * chance.about(1, frame_spread);
  draw_proportions(figure, mean, chance);
  figure.build = draw_build(mean.maturity, chance);
  figure.build.relief_seed = seed;
  figure.parts.chest = figure.parts.head = true;
  for (FigureLeg& leg : figure.legs) leg.toe_out = chance.between(2, 18);
  stand(figure, chance.between(2, 5));
  return figure;
}

void stand(Figure& figure, double abduction) { set_legs(figure, Support::feet, 0, abduction, 0, 0); }

void stand_with_legs_together(Figure& figure) {
  constexpr double pressed = 2;
  const auto gap = [&](double abduction) {
    stand(figure, abduction);
    return (LegSolid(figure, 0).clearance() + LegSolid(figure, 1).clearance()) / 2 + pressed;
  };
  stand(figure, bisect(gap, -10, 10));
}

void stand_with_knees_bent(Figure& figure, double degrees) {
  set_legs(figure, Support::feet, degrees / 2, 4, degrees, degrees / 2);
}

void sit(Figure& figure, double knee_flexion) {
  set_legs(figure, Support::seat, 90, 8, knee_flexion, knee_flexion - 90);
}

void lie(Figure& figure, double heel_lift) {
  const double drop =
      TrunkSolid(figure).buttock_depth() - pressed_depth - back_of_heel.y * figure.foot_length;
  const double slope = (heel_lift / figure.scale - drop) / ((hip_height - back_of_heel.z) * figure.height);
  // A relaxed foot points away from the shin.
  set_legs(figure, Support::back, std::asin(slope) * 180 / std::numbers::pi, 5, 0, -22);
}

}  // namespace kigata::datasets
