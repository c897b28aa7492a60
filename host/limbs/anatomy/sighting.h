// What a scan shows: its unit, and which of its tubes are the patient's legs and arms.
#pragma once

#include "host/limbs/anatomy/limb_name.h"
#include "host/limbs/anatomy/traces.h"
#include "host/limbs/scan/flats.h"

namespace kigata::limbs {

/// In the scan's coordinates, scaled to millimetres.
struct Sighting {
  double unit_mm = 1;
  CloudIndex scan{{}};  ///< The coarse cloud, without its flats.
  std::vector<Flat> flats;
  size_t tube_count = 0;
  /// By LimbKind: none, one, or a pair with the likelier first. Which is the left is not yet known.
  std::array<std::vector<Trace>, 2> limbs;

  const std::vector<Trace>& of(LimbKind kind) const { return limbs[static_cast<size_t>(kind)]; }
};

/// Takes the unit under which the `wanted` limbs are likeliest, unless it is given. `stated_unit_mm` is what
/// the file says, if its format has a unit. Throws InputError, saying what was seen, if any of them is
/// missing.
Sighting sight_limbs(const Overview& overview, std::span<const LimbName> wanted,
                     std::optional<double> unit_mm, std::optional<double> stated_unit_mm);

}  // namespace kigata::limbs
