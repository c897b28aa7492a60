#include "host/geometry/mesh/check.h"

#include <fmt/core.h>

#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {

std::string Defects::describe() const {
  std::string text;
  for (const auto& [count, name] : {std::pair(open_edges, "open edges"),
                                    {tangled_edges, "non-manifold or misoriented half-edges"},
                                    {pinched_vertices, "pinched vertices"}}) {
    if (count > 0) text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, name);
  }
  return text;
}

Defects find_defects(const HalfEdges& edges) {
  const auto count_twins = [&](uint32_t mark) {
    return parallel_count(edges.twins.size(), [&](size_t i) { return edges.twins[i] == mark; });
  };
  Defects defects{count_twins(HalfEdges::border), count_twins(HalfEdges::tangled)};
  // Beside a tangled edge, fans have no meaning.
  if (defects.tangled_edges == 0) {
    defects.pinched_vertices = parallel_count(
        edges.vertex_corners.size(), [&](size_t i) { return !is_one_fan(edges, static_cast<uint32_t>(i)); });
  }
  return defects;
}

MeshCheck check_mesh(const Mesh& mesh) {
  const Mesh surface = welded(mesh);
  const Defects defects = find_defects(half_edges(surface));
  const size_t edges = (surface.corners.size() + defects.open_edges) / 2;
  return {
      defects, connected_components(surface).count,
      static_cast<int64_t>(surface.points.size() + surface.triangle_count()) - static_cast<int64_t>(edges),
      measure(surface)};
}

}  // namespace kigata
