// Vertices that nearly coincide are grouped, triangles with the same three groups are paired, and then only
// the vertices of paired triangles are merged. So parts that merely come close are left alone.
#include "host/methods/walls/find_walls.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/half_edges.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Disjoint sets of vertices, each named by its lowest.
class VertexSets {
 public:
  explicit VertexSets(size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  uint32_t of(uint32_t vertex) {
    while (parents_[vertex] != vertex) vertex = parents_[vertex] = parents_[parents_[vertex]];
    return vertex;
  }
  void unite(uint32_t a, uint32_t b) {
    const auto [low, high] = std::minmax({of(a), of(b)});
    parents_[high] = low;
  }

 private:
  std::vector<uint32_t> parents_;
};

/// Sweeps a plane through the points, along a direction that no grid is likely to have.
VertexSets group_close_points(const Points& points, float tolerance) {
  const Vec3f direction = normalized(Vec3f{1, 1.618034F, 2.414214F});
  std::vector<std::pair<float, uint32_t>> order(points.size());
  for (uint32_t i = 0; i < order.size(); ++i) order[i] = {dot(points[i], direction), i};
  std::ranges::sort(order);
  VertexSets groups(points.size());
  for (auto one = order.begin(); one != order.end(); ++one) {
    for (auto other = one + 1; other != order.end() && other->first - one->first <= tolerance; ++other) {
      if (length(points[one->second] - points[other->second]) <= tolerance)
        groups.unite(one->second, other->second);
    }
  }
  return groups;
}

/// A triangle, with its corners in the order of their groups.
struct GroupedTriangle {
  std::array<uint32_t, 3> groups{};
  uint32_t triangle = 0;
  std::array<uint32_t, 3> vertices{};
  bool is_reversed = false;  ///< That order runs against the triangle's own.

  auto operator<=>(const GroupedTriangle&) const = default;
};

/// Sorted, so that triangles which coincide follow each other.
std::vector<GroupedTriangle> grouped_triangles(const Mesh& mesh) {
  // Two copies are twice the parting distance apart, and a file may have rounded them.
  constexpr float tolerance_in_partings = 5;
  VertexSets groups = group_close_points(mesh.points, tolerance_in_partings * parting_distance(mesh.points));
  std::vector<GroupedTriangle> triangles;
  for (uint32_t triangle = 0; triangle < mesh.triangle_count(); ++triangle) {
    GroupedTriangle grouped{.triangle = triangle};
    std::array<uint32_t, 3>& vertices = grouped.vertices;
    std::copy_n(&mesh.corners[size_t{3} * triangle], 3, vertices.begin());
    const auto group_of = [&](uint32_t vertex) { return groups.of(vertex); };
    std::ranges::rotate(vertices, std::ranges::min_element(vertices, {}, group_of));
    grouped.is_reversed = group_of(vertices[1]) > group_of(vertices[2]);
    if (grouped.is_reversed) std::swap(vertices[1], vertices[2]);
    std::ranges::transform(vertices, grouped.groups.begin(), group_of);
    triangles.push_back(grouped);
  }
  std::ranges::sort(triangles);
  return triangles;
}

/// Puts each set's first vertex at the mean of the set, and points the corners at it.
Mesh with_merged_vertices(const Mesh& mesh, VertexSets& sets) {
  std::vector<Vec3d> sums(mesh.points.size(), Vec3d{});
  std::vector<uint32_t> counts(mesh.points.size(), 0);
  for (uint32_t vertex = 0; vertex < sums.size(); ++vertex) {
    sums[sets.of(vertex)] += mesh.points[vertex].as<double>();
    ++counts[sets.of(vertex)];
  }
  Mesh merged{Points::with_size(sums.size()), mesh.corners.clone(), mesh.origin, mesh.unit_mm, mesh.space};
  for (size_t i = 0; i < sums.size(); ++i)
    merged.points.set(i, (sums[i] / std::max(counts[i], 1U)).as<float>());
  for (uint32_t& vertex : merged.corners) vertex = sets.of(vertex);
  return merged;
}

bool is_closed_manifold(const Mesh& mesh) {
  const Defects defects = find_defects(half_edges(mesh));
  return defects.is_closed() && defects.is_manifold();
}

bool has_colours_of_its_own(const Mesh& mesh) {
  if (mesh.colours.empty()) return false;
  Mesh plain = share(mesh);
  colour_by_part(plain);
  return plain.colours != mesh.colours;
}

}  // namespace

std::optional<Walls> find_shared_walls(const Mesh& mesh) {
  if (mesh.parts.size() < 2 || mesh.parts.size() > UINT16_MAX || has_colours_of_its_own(mesh) ||
      !is_closed_manifold(mesh))
    return std::nullopt;
  std::vector<Sides> sides(mesh.triangle_count());
  for (size_t part = 0; part < mesh.parts.size(); ++part) {
    std::fill(sides.begin() + mesh.parts[part].first_triangle, sides.begin() + mesh.end_of_part(part),
              Sides{static_cast<uint16_t>(part + 1), 0});
  }

  // Of each pair, the triangle of the later part stays, and the other is marked by having no sides.
  const std::vector<GroupedTriangle> triangles = grouped_triangles(mesh);
  VertexSets merged(mesh.points.size());
  for (size_t i = 1; i < triangles.size(); ++i) {
    const GroupedTriangle& earlier = triangles[i - 1];
    const GroupedTriangle& later = triangles[i];
    if (earlier.groups != later.groups || earlier.is_reversed == later.is_reversed ||
        sides[earlier.triangle].inside == sides[later.triangle].inside ||
        sides[earlier.triangle].outside != 0)
      continue;
    sides[later.triangle].outside = std::exchange(sides[earlier.triangle], Sides{}).inside;
    for (size_t corner = 0; corner < 3; ++corner)
      merged.unite(earlier.vertices[corner], later.vertices[corner]);
  }
  const HostBuffer<uint32_t> kept =
      parallel_select(sides.size(), [&](size_t i) { return sides[i] != Sides{}; });
  if (kept.size() == sides.size()) return std::nullopt;

  Walls walls{keep_triangles(with_merged_vertices(mesh, merged), kept), HostBuffer<Sides>(kept.size()),
              mesh.parts};
  parallel_for(kept.size(), [&](size_t i) { walls.sides[i] = sides[kept[i]]; });
  // This fails if the parts were closed only together, or if merging has joined two edges of one part.
  if (!is_closed_manifold(separate_solids(walls))) return std::nullopt;
  return walls;
}

}  // namespace kigata
