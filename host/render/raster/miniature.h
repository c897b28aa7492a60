// Thumbnails of meshes, cheap enough to make one for every input of a batch.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/render/drawing/picture.h"
#include "host/render/raster/depth_map.h"

namespace kigata {

/// A small picture of a mesh or a point cloud of any size, which may arrive in pieces. It is framed and lit
/// like a preview, but costs only one quick pass over the mesh, and keeps none of it.
class Miniature {
 public:
  /// All pieces must have the same origin and space.
  void add(const Mesh& piece);

  /// Starts anew. It keeps its megabyte of buffers, since fresh memory would cost as much as the drawing.
  void clear() { is_started_ = false; }

  bool is_empty() const { return !is_started_ || depths_.box().low.x > depths_.box().high.x; }

  /// Shades what was added. `is_empty` must be false.
  Picture picture() const;

 private:
  DepthMap depths_;
  bool is_started_ = false;
};

}  // namespace kigata
