// Moving a cut piece, as in planning jaw surgery.
#pragma once

#include "host/methods/cut/saw.h"

namespace kigata {

/// A right-handed rotation about an axis through `pivot`, and then a translation, in absolute coordinates and
/// millimetres.
struct RigidMove {
  Vec3d pivot{};
  Vec3d axis{0, 0, 1};  ///< It must have unit length.
  double degrees = 0;
  Vec3d shift{};

  Vec3d operator()(Vec3d point) const;

  /// The same move as a 4 x 4 matrix, by rows, for homogeneous column vectors.
  std::array<std::array<double, 4>, 4> matrix() const;
};

/// The centroid of the piece's cut faces, or of its whole surface if it has none.
Vec3d centre_of_cut(const CutMesh& piece);

/// What a move did, in millimetres.
struct MoveOutcome {
  Vec3d displacement{};             ///< How far `centre_of_cut` moved.
  double largest_displacement = 0;  ///< The furthest that any vertex moved.
  /// The distances from samples of the piece's cut faces to the other pieces, which count as zero inside
  /// those.
  double least_gap = 0, mean_gap = 0, largest_gap = 0;
  double overlap = 0;  ///< The volume shared with the other pieces, in cubic millimetres, counted on a grid.
};

/// Moves `pieces[moved]` in place, and measures it against the others. There must be at least two pieces, all
/// closed and with the same origin.
MoveOutcome move_piece(std::span<CutMesh> pieces, size_t moved, const RigidMove& move);

}  // namespace kigata
