// Nesting takes one ray for each shell, cast in a fixed direction from the shell's extreme vertex in that
// direction, its tip. If the ray first meets another shell from within, that is the parent. If it meets one
// from without, the two are siblings. That one's tip is further out, so taking shells in the order of their
// tips means that its parent is already known.
#include "host/geometry/shells/shells.h"

#include <algorithm>
#include <numeric>

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/inside.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

constexpr Vec3f outwards = oblique_direction;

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

void find_parents(const Mesh& mesh, std::span<const Vec3f> tips, Shells& found) {
  const std::unique_ptr<TriangleIndex> index = index_triangles(mesh);
  const auto shell_of = [&](const RayHit& hit) {
    return found.of_vertex[mesh.corners[size_t{3} * hit.triangle]];
  };
  // A ray starts about two units in the last place off its tip, and further if it still meets its own shell.
  constexpr float relative_gap = 2e-7F;
  constexpr float least_gap = 1e-20F;
  for (const uint32_t number : found.outermost_first) {
    float gap = relative_gap * largest(abs(tips[number])) + least_gap;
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

Shells measure_shells(const Mesh& mesh) {
  Shells found = separate_shells(mesh);
  measure_shells(mesh, find_tips(mesh, found), found);
  return found;
}

Mesh drop_shells_below(const Mesh& mesh, double volume) {
  const Shells found = measure_shells(mesh);
  return keep_triangles(
      mesh, parallel_select(mesh.triangle_count(), [&](size_t i) {
        return std::abs(found.shells[found.of_vertex[mesh.corners[3 * i]]].measures.volume) >= volume;
      }));
}

}  // namespace kigata
