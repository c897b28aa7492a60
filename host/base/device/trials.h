// A self-test of a back end. A GPU must pass it before it is trusted with a user's data.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kernels/backend/backend.h"

namespace kigata {

struct Trial {
  std::string kernel;
  bool agrees = false;
  double milliseconds = 0;  ///< The kernel's time, including the download of its result.
};

/// Runs every kernel on a ball in a cube of `side` voxels. A kernel agrees if it gives the same bytes as
/// `reference`, and those are right for a ball.
std::vector<Trial> run_trials(const Backend& backend, const Backend& reference, uint32_t side);

}  // namespace kigata
