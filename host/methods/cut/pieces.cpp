#include "host/methods/cut/pieces.h"

#include <fmt/format.h>

#include "host/geometry/mesh/weld.h"
#include "host/methods/cut/clip.h"

namespace kigata {

Mesh cut_into_pieces(const Mesh& mesh, std::span<const Plane> planes) {
  std::vector<Mesh> pieces;
  pieces.push_back(share(mesh));
  pieces[0].colours = {};
  for (const Plane& plane : planes) {
    std::vector<Mesh> halves;
    for (const Mesh& piece : pieces) {
      for (const double side : {1, -1}) {
        if (Mesh half = clip(piece, {plane.normal * side, plane.height * side}); !half.corners.empty())
          halves.push_back(std::move(half));
      }
    }
    pieces = std::move(halves);
  }
  for (int64_t i = 0; Mesh & piece : pieces) {
    ++i;
    piece.parts = {{fmt::format("piece {}", i), distinct_colour(i)}};
  }
  Mesh whole = join(std::move(pieces));
  separate_coincident_vertices(whole);
  return whole;
}

}  // namespace kigata
