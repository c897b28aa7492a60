// A mesh as a sequence of pieces, so that a surface larger than memory can go from the extractor to a file.
#pragma once

#include <cstdint>
#include <functional>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// A stretch of a mesh that may be too large to hold. Its corners count from its own first vertex.
struct MeshPiece {
  Mesh mesh;
  uint32_t shared_vertices = 0;  ///< How many of the last vertices are also the next piece's first.

  size_t own_vertices() const { return mesh.points.size() - shared_vertices; }
};

using PieceSink = std::function<void(MeshPiece)>;

/// Makes a mesh's pieces one by one, when it is called.
using MeshStream = std::function<void(const PieceSink&)>;

/// Runs the stream and joins its pieces. Throws InputError as soon as the mesh, with room to work on it,
/// would not fit in `memory` bytes.
Mesh collect(const MeshStream& stream, uint64_t memory);

}  // namespace kigata
