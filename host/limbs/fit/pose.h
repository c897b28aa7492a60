#pragma once

#include "host/limbs/fit/leg_template.h"

namespace kigata {

/// The template with each leg and the hips stretched onto the scan's outlines, and each foot turned about its
/// ankle and scaled from heel to toe. With `matches_foot_edges`, a foot also takes the scanned one's widths,
/// which brings each toe over its own.
Mesh pose_template(const LegTemplate& model, const Stance& scanned, bool matches_foot_edges);

/// Where the scan ends below the fork: the height that its feet suggest.
double expected_fork(const Stance& model, const Stance& scanned);

}  // namespace kigata
