// A mesh as a sequence of pieces, so that a surface larger than memory can go from the extractor to a file.
#pragma once

#include <cstdint>
#include <functional>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// A stretch of a mesh that may be too large to hold. Its corners count from its own first vertex.
struct MeshPiece {
  Mesh mesh;
  uint32_t shared_vertices = 0;  ///< How many of the last vertices are also the next piece's first.
  /// The whole mesh has at least this many triangles. A stream that is slow to start can say so in an empty
  /// piece, so that a sink with no room for them refuses at once.
  uint64_t least_total_triangles = 0;

  size_t own_vertices() const { return mesh.points.size() - shared_vertices; }
};

using PieceSink = std::function<void(MeshPiece)>;

/// Makes a mesh's pieces one by one, when it is called.
using MeshStream = std::function<void(const PieceSink&)>;

/// The mesh cannot be held whole in the job's memory.
class MeshTooLarge : public InputError {
 public:
  using InputError::InputError;
};

/// The most triangles that fit in `memory` bytes, with room to work on them.
uint64_t most_collected_triangles(uint64_t memory);

/// Throws MeshTooLarge if a mesh of at least so many triangles would not fit in `memory`
/// bytes.
void check_mesh_fits(uint64_t triangles, uint64_t memory);

/// Runs the stream and joins its pieces. Throws MeshTooLarge as soon as the mesh, with room to work on it,
/// would not fit in `memory` bytes.
Mesh collect(const MeshStream& stream, uint64_t memory);

}  // namespace kigata
