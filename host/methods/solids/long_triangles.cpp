// Longest-edge bisection. Whether an edge is halved depends on that edge alone, so the triangles on its two
// sides agree, and the surface stays closed.
#include "host/methods/solids/long_triangles.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <set>
#include <utility>
#include <vector>

#include "host/geometry/mesh/parts.h"
#include "host/geometry/rays/crossings.h"

namespace kigata {
namespace {

using VertexPair = std::pair<uint32_t, uint32_t>;  // The lower first.

/// Edges are halved down to this share of the other mesh's diagonal. Finer pieces cost more than they save.
constexpr double longest_edge_in_diagonals = 0.125;

/// Returns the edges that lie between two triangles which both have a bulky box and cross `other`.
std::set<VertexPair> edges_worth_dividing(const Mesh& mesh, const Mesh& other, double longest_edge) {
  std::vector<uint8_t> is_bulky(mesh.triangle_count());
  for (size_t i = 0; i < is_bulky.size(); ++i) {
    const auto [a, b, c] = mesh.triangle(i);
    const Vec3f size = max(max(a, b), c) - min(min(a, b), c);
    const float middle = std::clamp(size.z, std::min(size.x, size.y), std::max(size.x, size.y));
    is_bulky[i] = static_cast<uint8_t>(middle > longest_edge);
  }
  // With fewer than either, Manifold's comparisons cost less than the search, or a fifth of a second.
  constexpr size_t fewest_bulky = 16;
  constexpr size_t fewest_pairs = 2'000'000;
  const auto bulky = static_cast<size_t>(std::ranges::count(is_bulky, 1));
  if (bulky < fewest_bulky || bulky * other.triangle_count() < fewest_pairs) return {};

  is_bulky.resize(mesh.triangle_count() + other.triangle_count());
  std::set<uint32_t> cut;
  const Mesh both = join_surfaces(mesh, with_origin(share(other), mesh.origin));
  for (const auto& [own, theirs] : find_crossings(both, {.flagged = is_bulky})) {
    if (theirs >= mesh.triangle_count()) cut.insert(own);
  }
  std::set<VertexPair> seen;
  std::set<VertexPair> seen_twice;
  for (const uint32_t triangle : cut) {
    for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner) {
      const VertexPair edge = std::minmax(mesh.corners[corner], mesh.corners[next_corner(corner)]);
      if (!seen.insert(edge).second) seen_twice.insert(edge);
    }
  }
  return seen_twice;
}

class Bisector {
 public:
  Bisector(BooleanSurface& surface, std::set<VertexPair> divisible, const Box& bounds, double longest_edge)
      : surface_(surface), divisible_(std::move(divisible)), bounds_(bounds), longest_edge_(longest_edge) {}

  /// Halves a triangle if it needs that, and appends the second half.
  bool halve(uint32_t triangle) {
    std::vector<uint32_t>& corners = surface_.corners;
    const auto length_from = [&](uint32_t corner) {
      return excess(corners[corner], corners[next_corner(corner)]);
    };
    const uint32_t corner =
        std::ranges::max({3 * triangle, 3 * triangle + 1, 3 * triangle + 2}, {}, length_from);
    if (length_from(corner) <= 0) return false;
    const uint32_t end = corners[next_corner(corner)];
    const uint32_t tip = corners[previous_corner(corner)];
    const uint32_t middle = middle_of(corners[corner], end);
    divisible_.insert(std::minmax(middle, tip));
    corners[next_corner(corner)] = middle;
    corners.insert(corners.end(), {middle, end, tip});
    surface_.sources.push_back(surface_.sources[triangle]);
    return true;
  }

 private:
  /// How much too long an edge is, or zero if it must or may stay whole.
  double excess(uint32_t from, uint32_t to) const {
    const Vec3d a = surface_.points[from];
    const Vec3d b = surface_.points[to];
    const bool is_clear = largest(max(min(a, b), bounds_.low) - min(max(a, b), bounds_.high)) > 0;
    return is_clear || !divisible_.contains(std::minmax(from, to)) ? 0 : length(b - a) - longest_edge_;
  }

  uint32_t middle_of(uint32_t from, uint32_t to) {
    const auto [found, is_new] = middles_.emplace(std::minmax(from, to), surface_.points.size());
    if (is_new) {
      surface_.points.push_back((surface_.points[from] + surface_.points[to]) / 2);
      divisible_.insert({{from, found->second}, {to, found->second}});
    }
    return found->second;
  }

  BooleanSurface& surface_;
  std::set<VertexPair> divisible_;
  std::map<VertexPair, uint32_t> middles_;
  Box bounds_;
  double longest_edge_;
};

}  // namespace

BooleanSurface with_long_triangles_divided(const Mesh& mesh, const Mesh& other, Vec3d origin,
                                           uint32_t first_source) {
  BooleanSurface surface{std::vector<Vec3d>(mesh.points.size()),
                         {mesh.corners.begin(), mesh.corners.end()},
                         std::vector<uint32_t>(mesh.triangle_count())};
  for (size_t i = 0; i < surface.points.size(); ++i)
    surface.points[i] = mesh.points[i].as<double>() + (mesh.origin - origin);
  std::iota(surface.sources.begin(), surface.sources.end(), first_source);

  // Dividing makes dozens of triangles of one, which pays only against a much finer mesh.
  constexpr size_t least_ratio = 20;
  if (other.triangle_count() < least_ratio * mesh.triangle_count()) return surface;
  const Box box = bounding_box(other.points);
  const double longest_edge = longest_edge_in_diagonals * box.diagonal();
  Bisector bisector(surface, edges_worth_dividing(mesh, other, longest_edge),
                    {box.low + (other.origin - origin), box.high + (other.origin - origin)}, longest_edge);
  for (uint32_t triangle = 0; triangle < surface.sources.size();) {
    if (!bisector.halve(triangle)) ++triangle;
  }
  return surface;
}

}  // namespace kigata
