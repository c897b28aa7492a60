#include "host/geometry/shells/shells.h"

#include <algorithm>
#include <numeric>

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Along no axis or diagonal of a voxel grid, so that rays do not run through edges.
constexpr Vec3f outwards{0.8273F, 0.4711F, 0.3059F};

/// Each shell's vertex that lies furthest `outwards`.
std::vector<Vec3f> find_tips(const Mesh& mesh, const Shells& found) {
  std::vector<Vec3f> tips(found.shells.size(), outwards * -1e30F);
  for (size_t vertex = 0; vertex < mesh.points.size(); ++vertex) {
    const uint32_t shell = found.of_vertex[vertex];
    if (shell != Components::none && dot(mesh.points[vertex] - tips[shell], outwards) > 0)
      tips[shell] = mesh.points[vertex];
  }
  return tips;
}

void measure_shells(const Mesh& mesh, std::span<const Vec3f> tips, Shells& found) {
  for (size_t i = 0; i < mesh.triangle_count(); ++i) {
    const uint32_t number = found.of_vertex[mesh.corners[3 * i]];
    const Triangle<double> triangle = in_double(mesh.triangle(i));
    const Vec3d normal = area_vector(triangle);
    found.shells[number].measures +=
        {length(normal) / 2, dot(triangle[0] - tips[number].as<double>(), normal) / 6};
  }
}

Shells separate_shells(const Mesh& mesh) {
  Components components = connected_components(mesh);
  return {std::move(components.of_vertex), std::vector<Shell>(components.count),
          std::vector<uint32_t>(components.count)};
}

/// A ray from a shell's tip first meets the shell round it, or one beside it whose tip is further out.
void find_parents(const Mesh& mesh, std::span<const Vec3f> tips, Shells& found) {
  const std::unique_ptr<TriangleIndex> index = index_triangles(mesh);
  const auto shell_of = [&](const RayHit& hit) {
    return found.of_vertex[mesh.corners[size_t{3} * hit.triangle]];
  };
  for (const uint32_t number : found.outermost_first) {
    float gap = 2e-7F * largest(abs(tips[number])) + 1e-20F;
    std::optional<RayHit> hit = index->first_hit({tips[number] + outwards * gap, outwards});
    while (hit && shell_of(*hit) == number)
      hit = index->first_hit({tips[number] + outwards * (gap *= 2), outwards});
    if (!hit) continue;
    const Shell& met = found.shells[shell_of(*hit)];
    const bool is_from_within =
        met.is_closed && dot(area_vector(mesh.triangle(hit->triangle)), outwards) * met.measures.volume > 0;
    found.shells[number].parent = is_from_within ? shell_of(*hit) : met.parent;
  }
}

}  // namespace

Shells find_shells(const LinkedMesh& linked) {
  Shells found = separate_shells(linked.mesh);
  const std::vector<Vec3f> tips = find_tips(linked.mesh, found);
  measure_shells(linked.mesh, tips, found);
  for (size_t edge = 0; !linked.defects.is_closed() && edge < linked.edges.twins.size(); ++edge) {
    if (linked.edges.twins[edge] == HalfEdges::border)
      found.shells[found.of_vertex[linked.mesh.corners[edge]]].is_closed = false;
  }

  std::iota(found.outermost_first.begin(), found.outermost_first.end(), 0);
  std::ranges::stable_sort(found.outermost_first, std::greater(), [&](uint32_t shell) {
    return dot(tips[shell].as<double>(), outwards.as<double>());
  });
  if (std::ranges::any_of(found.shells,
                          [](const Shell& shell) { return shell.is_closed && shell.measures.volume < 0; })) {
    find_parents(linked.mesh, tips, found);
  }
  return found;
}

Mesh drop_shells_below(const Mesh& mesh, double volume) {
  Shells found = separate_shells(mesh);
  measure_shells(mesh, find_tips(mesh, found), found);
  return keep_triangles(
      mesh, parallel_select(mesh.triangle_count(), [&](size_t i) {
        return std::abs(found.shells[found.of_vertex[mesh.corners[3 * i]]].measures.volume) >= volume;
      }));
}

}  // namespace kigata
