// The everyday cases of a clinic, by name: poses, builds, diseases, clothes, rooms and faults of scanning.
#pragma once

#include <string_view>
#include <vector>

#include "datasets/body/simulate_case.h"

namespace kigata::datasets {

std::vector<std::string_view> case_names();

/// One seed is one person in all the cases that do not themselves change the body. Where a case concerns one
/// side, that is the left for an even seed and the right for an odd one. Throws InputError for an unknown
/// name.
CaseSetup set_up_case(std::string_view name, unsigned seed);

inline SimulatedCase simulate_case(std::string_view name, unsigned seed) {
  return simulate_case(set_up_case(name, seed));
}

}  // namespace kigata::datasets
