// What a file says about painting its faces: texture coordinates, groups and materials. Kigata draws no
// textures; it only carries these from a template to its fit.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Texture coordinates, with v upwards as in OBJ and PLY.
using Uv = std::array<float, 2>;

struct Texturing {
  static constexpr uint32_t no_uv = UINT32_MAX;

  /// A line of an OBJ file that applies from a face on: `g`, `s`, `usemtl` or `mtllib`.
  struct Statement {
    uint32_t first_face;
    std::string text;
  };

  std::vector<Uv> uvs;
  /// An index into `uvs`, or `no_uv`, for each corner of the mesh's polygons, or of its triangles if it has
  /// no polygons. Empty if `uvs` is.
  std::vector<uint32_t> uv_of_corner;
  std::vector<Statement> statements;
  HostBuffer<uint32_t> corners;  ///< The array of the mesh that this was read with.

  Uv at(size_t corner) const { return uv_of_corner[corner] == no_uv ? Uv{} : uvs[uv_of_corner[corner]]; }
};

/// Null if the mesh has none, or if its faces have been replaced since it was read.
inline const Texturing* texturing_of(const Mesh& mesh) {
  const Texturing* const texturing = mesh.texturing.get();
  const bool applies = texturing != nullptr && texturing->corners.data() == mesh.corners.data() &&
                       texturing->corners.size() == mesh.corners.size();
  return applies ? texturing : nullptr;
}

inline bool has_uvs(const Mesh& mesh) {
  return texturing_of(mesh) != nullptr && !mesh.texturing->uvs.empty();
}

/// One for each vertex. Empty if the mesh has none, or if a vertex has several, as on a seam.
inline std::vector<Uv> uvs_by_vertex(const Mesh& mesh) {
  if (!has_uvs(mesh)) return {};
  const HostBuffer<uint32_t>& vertices = mesh.polygons.size() > 0 ? mesh.polygons.items : mesh.corners;
  std::vector<Uv> uvs(mesh.points.size());
  for (size_t corner = 0; corner < vertices.size(); ++corner)
    uvs[vertices[corner]] = mesh.texturing->at(corner);
  for (size_t corner = 0; corner < vertices.size(); ++corner) {
    if (uvs[vertices[corner]] != mesh.texturing->at(corner)) return {};
  }
  return uvs;
}

}  // namespace kigata
