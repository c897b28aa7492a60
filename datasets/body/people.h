// Draws people of any age by chance, and poses them.
#pragma once

#include <optional>

#include "datasets/body/figure.h"

namespace kigata::datasets {

inline constexpr double adult_age = 18;

/// A healthy person with legs, trunk and head but no arms, who stands with the feet a little apart. `age` is
/// in years, from 4; all from `adult_age` on are alike. `stature`, in millimetres, replaces the one that is
/// drawn.
Figure random_person(unsigned seed, double age = adult_age, std::optional<double> stature = {});

// Each pose sets all the angles of both legs, and the support. It depends on the build, so set that first.

/// With straight legs, each swung out by `abduction` degrees.
void stand(Figure& figure, double abduction);

/// With the legs as close as they go: until the feet, the calves or the knees are pressed together.
void stand_with_legs_together(Figure& figure);

/// With flat feet and both knees bent by `degrees`, up to about 50.
void stand_with_knees_bent(Figure& figure, double degrees);

/// With level thighs. The shins are upright at a `knee_flexion` of 90, and reach forwards at less, down
/// to 60.
void sit(Figure& figure, double knee_flexion);

/// On the back, with the heels `heel_lift` millimetres over the couch.
void lie(Figure& figure, double heel_lift);

}  // namespace kigata::datasets
