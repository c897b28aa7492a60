#pragma once

#include <optional>

#include "host/base/device/job.h"
#include "host/methods/clean/select_pieces.h"

namespace kigata {

/// The steps, in the order that they are made.
struct CleanUp {
  std::optional<Box> crop;
  PieceChoice pieces;
  std::optional<double> close_gaps;
  std::optional<double> min_wall;
  std::optional<double> voxel;  ///< For the last two.

  bool changes_anything() const { return crop || pieces.changes_anything() || close_gaps || min_wall; }
};

/// Each part is cleaned by itself. Refuses to leave nothing.
Mesh clean_up(const Mesh& mesh, const CleanUp& steps, Job& job);

}  // namespace kigata
