// What can make a sheet wrong although the mesh fits the scan: clothes, shoes, drift, a wrong scale, and
// points that no person has.
#pragma once

#include "host/limbs/sheet/sheet.h"

namespace kigata::limbs {

/// The place on a limb's profile from which it has the folds of loose clothes, which hang from above.
/// `noise` is the scan's, in millimetres.
std::optional<double> hem_of_loose_clothes(const Profile& profile, double noise);

/// Withholds what a shoe spoils, gives each point its full uncertainty and any doubt, and writes the
/// cautions.
void check_sheet(Sheet& sheet, const FittedBody& body);

}  // namespace kigata::limbs
