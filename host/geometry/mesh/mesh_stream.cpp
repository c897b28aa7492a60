#include "host/geometry/mesh/mesh_stream.h"

#include <algorithm>

#include "host/base/process/memory.h"

namespace kigata {

uint64_t most_collected_triangles(uint64_t memory) {
  // The mesh itself takes 18. The rest is an allowance for the adjacency and the copies that later steps
  // make.
  constexpr uint64_t working_bytes_per_triangle = 128;
  return std::min(memory / working_bytes_per_triangle, max_triangles_in_memory);
}

void check_mesh_fits(uint64_t triangles, uint64_t memory) {
  const uint64_t limit = most_collected_triangles(memory);
  if (triangles <= limit) return;
  throw MeshTooLarge(
      "the surface has more than {} triangles, too many to work on in {} of memory. Crop it, raise --memory, "
      "or write it to .stl, .ply or .obj with no step but smoothing and choosing pieces.",
      limit, describe_byte_count(memory));
}

Mesh collect(const MeshStream& stream, uint64_t memory) {
  std::vector<Mesh> meshes;
  uint64_t triangles = 0;
  stream([&](MeshPiece piece) {
    triangles += piece.mesh.triangle_count();
    check_mesh_fits(std::max(triangles, piece.least_total_triangles), memory);
    // Corners at the shared vertices now point past the end, which is where the next piece's first will be.
    const size_t own = piece.own_vertices();
    for (HostBuffer<float>* axis : {&piece.mesh.points.x, &piece.mesh.points.y, &piece.mesh.points.z})
      axis->truncate(own);
    meshes.push_back(std::move(piece.mesh));
  });
  return join(std::move(meshes));
}

}  // namespace kigata
