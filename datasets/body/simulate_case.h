// Scans a figure, and gives the truth that a measurement of the scan can be judged by.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "datasets/body/body_solid.h"
#include "datasets/body/simulate_scan.h"

namespace kigata::datasets {

/// Who is scanned, and how.
struct CaseSetup {
  Figure figure;
  Scanner scanner;
  std::vector<std::string> limbs{"left_leg",
                                 "right_leg"};  ///< Those that the scan is of. The figure must have them.
};

/// Everything is in the scan's coordinates, in millimetres.
struct SimulatedCase {
  Mesh scan;
  Mesh skin;  ///< The whole figure, closed, without clothes or shoes.
  TrueLimbs limbs;
  Vec3d crotch;
  Landmarks landmarks;  ///< See Figure::landmarks.
  bool stands;          ///< Whether the person is on their feet, whatever the scan shows of that.
};

SimulatedCase simulate_case(const CaseSetup& setup);

/// Writes the scan to `path`. Beside it go the skin as NAME.truth.stl, the landmarks as NAME.landmarks.json
/// and the rest as NAME.truth.json: `{"version": 1, "limbs": {"left_leg": {"joints": [[x, y, z] x 3]}},
/// "crotch": [x, y, z], "stands": true}`. A residual limb also has `"residual_tip": [x, y, z]`.
void write_case(const SimulatedCase& simulated, const std::filesystem::path& path);

}  // namespace kigata::datasets
