// The steps that make an extracted surface fit to print: cropping, choosing pieces, closing gaps and
// thickening walls.
#pragma once

#include <optional>

#include "host/base/device/job.h"
#include "host/methods/clean/select_pieces.h"

namespace kigata {

/// The steps, in the order that they are made. Lengths are in millimetres.
struct CleanUp {
  std::optional<Box> crop;  ///< The box to keep, in absolute coordinates.
  PieceChoice pieces;
  std::optional<double> close_gaps;  ///< See `Solids::close_gaps`.
  std::optional<double> min_wall;    ///< See `Solids::thicken`.
  std::optional<double> voxel;       ///< The voxel size for those two, which otherwise choose their own.

  bool changes_anything() const { return crop || pieces.changes_anything() || close_gaps || min_wall; }
};

/// Cleans each part of the mesh by itself. Throws InputError if nothing is left.
Mesh clean_up(const Mesh& mesh, const CleanUp& steps, Job& job);

}  // namespace kigata
