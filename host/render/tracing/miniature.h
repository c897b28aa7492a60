// Thumbnails of meshes, cheap enough to make one for every input of a batch.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/render/drawing/picture.h"

namespace kigata {

/// A small picture of a mesh of any size, which may arrive in pieces. Vertices that would share a pixel are
/// merged first, so it costs little more than one pass over the mesh.
class Miniature {
 public:
  /// Adds a piece, of which only a coarse copy is kept. All pieces must have the same origin.
  void add(const Mesh& piece);

  bool is_empty() const { return pieces_.empty(); }

  /// Renders what was added, without a scale bar. It uses up the pieces, so call it once, and only if
  /// `is_empty` is false.
  Picture picture();

 private:
  std::vector<Mesh> pieces_;
  Box box_;
};

}  // namespace kigata
