// Cuts an extracted surface into its layers, and joins layers again. A layer is the triangles between two
// slices. Layers are the same however the volume was cut into slabs, so work that goes by them is too.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh_stream.h"
#include "host/geometry/volume/geometry.h"

namespace kigata {

struct SurfaceLayer {
  MeshPiece piece;  ///< It shares the vertices in its upper slice with the next layer.
  /// The heights of its two slices, in millimetres along the slices' normal.
  double bottom = 0, top = 0;
};

class LayerCutter {
 public:
  explicit LayerCutter(const Geometry& geometry);

  /// Hands on copies of the layers of the next piece of a surface, but for empty ones. Vertices and triangles
  /// must be in the extractor's order (polygonize/field.h), or it throws std::logic_error.
  void cut(const MeshPiece& piece, const std::function<void(SurfaceLayer)>& sink);

  /// The height from one slice to the next, on average.
  double mean_spacing() const { return mean_spacing_; }

 private:
  Vec3d normal_;
  double mean_spacing_;
  std::vector<double> heights_;  ///< Of the slices, with one more below and above.
  double tolerance_;             ///< A vertex this near a slice is in it.
  size_t shared_vertices_ = 0;   ///< Of the last piece.
};

/// Returns consecutive pieces as one, with only their points and triangles.
MeshPiece join_pieces(std::span<const MeshPiece* const> pieces);

}  // namespace kigata
