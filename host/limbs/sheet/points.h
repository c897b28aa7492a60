// Where each point of an order is: the rules for a stocking, a sleeve and a pair of tights.
#pragma once

#include "host/limbs/sheet/sheet.h"

namespace kigata::limbs {

/// Where along a limb its crotch or armpit is, or where the user has put the crotch.
Estimate root_of(const Limb& limb, const FittedBody& body, const SheetOptions& options);

/// Adds the points, the extra girths and the foot's lengths to a sheet that has its square profile. Throws
/// InputError if an override is nowhere on the limb.
void add_points(LimbSheet& sheet, const FittedBody& body, const Tape& tape, const SheetOptions& options);

/// Adds K, H, T, sTv and sTh.
void add_trunk(Sheet& sheet, const FittedBody& body, const Tape& tape, const SheetOptions& options);

}  // namespace kigata::limbs
