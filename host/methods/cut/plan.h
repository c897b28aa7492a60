// Moving a cut piece, as in planning jaw surgery.
#pragma once

#include "host/methods/cut/saw.h"

namespace kigata {

/// A turn about an axis through `pivot`, and then a shift.
struct RigidMove {
  Vec3d pivot{};
  Vec3d axis{0, 0, 1};  ///< Of unit length.
  double degrees = 0;
  Vec3d shift{};

  Vec3d operator()(Vec3d point) const;

  /// The same move as a 4 x 4 matrix, by rows, for homogeneous column vectors.
  std::array<std::array<double, 4>, 4> matrix() const;
};

/// The centroid of the piece's cut faces, or of its whole surface if it has none.
Vec3d centre_of_cut(const CutMesh& piece);

struct MoveOutcome {
  Vec3d displacement{};  ///< Of `centre_of_cut`.
  double largest_displacement = 0;
  double least_gap = 0, mean_gap = 0,
         largest_gap = 0;  ///< From the cut faces to the other pieces; zero within them.
  double overlap = 0;      ///< The volume shared with the other pieces.
};

/// There must be at least two pieces.
MoveOutcome move_piece(std::span<CutMesh> pieces, size_t moved, const RigidMove& move);

}  // namespace kigata
