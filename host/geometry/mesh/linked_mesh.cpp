#include "host/geometry/mesh/linked_mesh.h"

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

LinkedMesh linked_as_it_is(Mesh mesh) {
  HalfEdges edges = half_edges(mesh);
  const Defects defects = find_defects(edges);
  return {std::move(mesh), std::move(edges), defects};
}

}  // namespace

LinkedMesh link_triangles(const Mesh& mesh) {
  if (LinkedMesh linked = linked_as_it_is(share(mesh));
      linked.defects.is_closed() && linked.defects.is_manifold())
    return linked;
  Mesh joined = without_collapsed_triangles(welded(mesh));
  if (joined.corners.empty()) throw InputError("none of its triangles has three different corners.");
  return linked_as_it_is(std::move(joined));
}

Mesh without_collapsed_triangles(const Mesh& mesh) {
  return keep_triangles(mesh, parallel_select(mesh.triangle_count(), [&](size_t triangle) {
                          const uint32_t* const vertices = &mesh.corners[3 * triangle];
                          return vertices[0] != vertices[1] && vertices[1] != vertices[2] &&
                                 vertices[2] != vertices[0];
                        }));
}

}  // namespace kigata
