// Which point of a mesh each point of a scan belongs to.
#pragma once

#include "host/geometry/mesh/half_edges.h"
#include "host/methods/fit/cloud.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// The point of the mesh that a scan point lies over.
struct Match {
  static constexpr uint32_t none = UINT32_MAX;

  uint32_t triangle = none;
  Vec3f shares{};    ///< Its barycentric coordinates.
  Vec3f normal{};    ///< The mesh's, there.
  float height = 0;  ///< Of the point, along that normal.
};

/// For each of the cloud's points. `none` for one that is further than `reach` from any vertex, lies beyond a
/// border, or faces another way.
std::vector<Match> match_points(const Mesh& mesh, const HalfEdges& edges, const Points& normals,
                                const Cloud& cloud, float reach, const Backend& backend);

}  // namespace kigata
