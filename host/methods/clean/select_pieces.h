// Keeping or dropping whole connected pieces of a mesh, such as the specks and cavities of a CT surface.
#pragma once

#include <optional>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// A piece is one connected solid, with its cavities. Open surfaces are sized by area, and have no volume.
struct PieceChoice {
  bool keep_largest = false;
  std::optional<Vec3d> keep_at;      ///< Keeps the piece whose surface is nearest; with `keep_largest`, both.
  std::optional<double> drop_below;  ///< Drops pieces of less than this many millilitres.
  bool fill_cavities = false;        ///< Also drops whatever floats in them.

  bool changes_anything() const { return keep_largest || keep_at || drop_below || fill_cavities; }
};

/// Returns the chosen pieces, which may be none. No vertex moves. `keep_at` is in absolute coordinates.
/// Throws what `link_triangles` does.
Mesh select_pieces(const Mesh& input, const PieceChoice& choice);

}  // namespace kigata
