// Thumbnails of meshes, cheap enough to make one for every input of a batch.
#pragma once

#include <optional>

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

  bool is_empty() const { return !depths_ || depths_->box().low.x > depths_->box().high.x; }

  /// Shades what was added. `is_empty` must be false.
  Picture picture() const;

 private:
  std::optional<DepthMap> depths_;
};

}  // namespace kigata
