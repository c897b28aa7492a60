#pragma once

#include "host/geometry/mesh/half_edges.h"
#include "host/limbs/scan/cloud.h"

namespace kigata {

/// A scan point's foot on the mesh.
struct Match {
  static constexpr uint32_t none = UINT32_MAX;

  uint32_t triangle = none;
  Vec3f shares{};    ///< Of the triangle's corners.
  Vec3f normal{};    ///< The mesh's, there.
  float height = 0;  ///< Of the point, along that normal.
};

bool normals_agree(Vec3f of_mesh, const ScanPoint& point, bool is_signed);

/// For each of the cloud's points. `none` for one that is further than `reach` from any vertex, lies beyond a
/// border, or faces another way.
std::vector<Match> match_points(const Mesh& mesh, const HalfEdges& edges, const Points& normals,
                                const Cloud& cloud, float reach, const Backend& backend);

}  // namespace kigata
