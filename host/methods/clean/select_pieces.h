#pragma once

#include <optional>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// A piece is one connected solid, with its cavities. Open surfaces are sized by area, and have no volume.
struct PieceChoice {
  bool keep_largest = false;
  std::optional<Vec3d> keep_at;      ///< Keeps the piece whose surface is nearest; with `keep_largest`, both.
  std::optional<double> drop_below;  ///< In millilitres.
  bool fill_cavities = false;        ///< Also drops whatever floats in them.

  bool changes_anything() const { return keep_largest || keep_at || drop_below || fill_cavities; }
};

/// No vertex moves. The result may be empty.
Mesh select_pieces(const Mesh& input, const PieceChoice& choice);

}  // namespace kigata
