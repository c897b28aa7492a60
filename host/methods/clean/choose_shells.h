// Which shells a choice of pieces keeps, whether they were found on a mesh or on voxels.
#pragma once

#include <cstdint>
#include <vector>

#include "host/geometry/shells/shells.h"
#include "host/methods/clean/select_pieces.h"

namespace kigata {

inline constexpr double mm3_per_ml = 1000;

/// Returns each piece's volume in cubic millimetres, at the index of its outer shell. Cavities are taken off
/// unless the choice fills them.
std::vector<double> piece_volumes(const Shells& found, const PieceChoice& choice);

/// Returns for each shell whether it stays. There must be one. `nearest` is the shell nearest to
/// `choice.keep_at`, if that is set.
std::vector<bool> choose_shells(const Shells& found, const PieceChoice& choice, uint32_t nearest);

}  // namespace kigata
