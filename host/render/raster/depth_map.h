// A small depth buffer for a mesh that arrives in pieces, so that its size is not known beforehand.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/render/tracing/camera.h"

namespace kigata {

/// What is nearest to the viewer at the points of a square grid, in an orthographic view. Places are in
/// millimetres to the right and upwards, along the camera's axes, and heights are towards the viewer.
class DepthMap {
 public:
  struct Look {
    Colour colour;
    Vec3<int8_t> normal;  ///< To the right, up and towards the viewer, with a length of 127.
  };

  struct Sample {
    float height;
    Look look;
  };

  /// Empties the map, which must be done before the first use. Only the camera's axes count. The first piece
  /// gets `samples_across` samples, which must be below 250; later ones may leave the whole as few as 125.
  void start(const Camera& camera, int samples_across);

  /// Draws triangles, from both sides, or the points of a mesh that has none. There must be a point.
  void draw(const Mesh& piece);

  /// Round all that was drawn. Its z is not used.
  const Box& box() const { return box_; }

  /// The column and the row of the samples that are nearest to a place.
  int column_at(double right) const;
  int row_at(double up) const;

  /// Returns nothing where no surface is.
  std::optional<Sample> sample(int column, int row) const {
    if (column < window_.left || column > window_.right || row < window_.bottom || row > window_.top)
      return {};
    const size_t slot = slot_of(column, row);
    if (keys_[slot] == 0) return {};
    return Sample{height_in(keys_[slot]), looks_[slot]};
  }

 private:
  /// Columns and rows, the last included.
  struct Window {
    int left = 0, right = -1, bottom = 0, top = -1;
  };
  class PieceDrawer;

  /// The arrays wrap round at this many samples each way, so the window can move without a copy.
  static constexpr int side = 256;
  static size_t slot_of(int column, int row) {
    return static_cast<size_t>(row & (side - 1)) * side + static_cast<size_t>(column & (side - 1));
  }
  static float height_in(uint64_t key) {
    const auto bits = static_cast<uint32_t>(key >> 32);
    return std::bit_cast<float>(bits ^ (((bits >> 31) - 1) | 1U << 31));
  }

  Window window_round(const Box& box) const;
  void grow_to_hold(const Box& box);
  void halve_resolution();

  Camera camera_{};
  int samples_across_ = 0;
  Box box_;
  Vec3d anchor_{};  ///< The place of column and row 0.
  double spacing_ = 0;
  Window window_;

  /// For each sample, its height in the upper half, so that the larger key is the nearer, or 0 if it is
  /// empty. While a piece is drawn, the lower half holds the number of the triangle or point, plus one.
  std::vector<uint64_t> keys_;
  std::vector<Look> looks_;
  /// For each vertex of the piece, the column before it and, in the upper byte, the row below it.
  std::vector<uint16_t> cells_;
};

}  // namespace kigata
