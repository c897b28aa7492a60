#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/render/drawing/picture.h"

namespace kigata {

/// A small picture of a mesh of any size, which may arrive in pieces. Vertices that would share a pixel are
/// merged first, so it costs little more than one pass over the mesh.
class Miniature {
 public:
  void add(const Mesh& piece);

  bool is_empty() const { return pieces_.empty(); }
  Picture picture();

 private:
  std::vector<Mesh> pieces_;
  Box box_;
};

}  // namespace kigata
