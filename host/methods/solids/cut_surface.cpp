#include "host/methods/solids/cut_surface.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "host/geometry/mesh/weld.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/shells/shells.h"
#include "host/methods/solids/soundness.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The two meshes of a boolean. The second's triangles and vertices are numbered after the first's.
struct Operands {
  const Mesh& first;
  const Mesh& second;

  bool is_in_first(uint32_t triangle) const { return triangle < first.triangle_count(); }
  const Mesh& mesh_of(uint32_t triangle) const { return is_in_first(triangle) ? first : second; }
  /// A triangle's vertices, as its own mesh numbers them.
  const uint32_t* vertices_of(uint32_t triangle) const {
    return &mesh_of(triangle).corners[3 * (triangle - (is_in_first(triangle) ? 0 : first.triangle_count()))];
  }
  Vec3d corner(uint32_t triangle, size_t k) const {
    const Mesh& mesh = mesh_of(triangle);
    return mesh.points[vertices_of(triangle)[k]].as<double>() + (mesh.origin - first.origin);
  }
};

/// For each vertex of the surface, the vertex of the operands that it is, or a larger number if it is new.
std::vector<uint32_t> original_vertices(const BooleanSurface& surface, const Operands& operands) {
  std::vector<uint32_t> originals(surface.points.size(), UINT32_MAX);
  for (size_t i = 0; i < surface.corners.size(); ++i) {
    const uint32_t vertex = surface.corners[i];
    const uint32_t source = surface.sources[i / 3];
    const auto before =
        static_cast<uint32_t>(operands.is_in_first(source) ? 0 : operands.first.points.size());
    for (size_t k = 0; k < 3 && originals[vertex] > before + operands.mesh_of(source).points.size(); ++k) {
      if (operands.corner(source, k) == surface.points[vertex])
        originals[vertex] = before + operands.vertices_of(source)[k];
    }
  }
  return originals;
}

/// The indices of `keys` in rising order of those.
std::vector<uint32_t> order_by(const std::vector<uint32_t>& keys) {
  std::vector<uint32_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t i) { return keys[i]; });
  return order;
}

/// Interpolates in the source triangle. Without vertex colours, gives that of the triangle's part, if any.
std::optional<Colour> colour_at(Vec3f point, uint32_t source, const Operands& operands) {
  const Mesh& mesh = operands.mesh_of(source);
  const uint32_t* const vertices = operands.vertices_of(source);
  if (mesh.colours.empty()) {
    const auto triangle = static_cast<uint32_t>((vertices - mesh.corners.data()) / 3);
    const auto after = std::ranges::upper_bound(mesh.parts, triangle, {}, &Part::first_triangle);
    return after == mesh.parts.begin() ? std::nullopt : (after - 1)->colour;
  }
  Triangle<float> triangle{};
  for (size_t k = 0; k < 3; ++k) {
    triangle[k] = operands.corner(source, k).as<float>();
    if (triangle[k] == point) return mesh.colours[vertices[k]];
  }
  const Vec3f shares = shares_of_corners(point, triangle);
  if (!is_finite(shares)) return mesh.colours[vertices[0]];
  Vec3d sum{};
  for (int k = 0; k < 3; ++k) {
    const Colour colour = mesh.colours[vertices[k]];
    sum += Vec3<uint8_t>{colour.red, colour.green, colour.blue}.as<double>() * shares[k];
  }
  return colour_from(sum.x, sum.y, sum.z, 255);
}

/// A vertex takes its colour from the first triangle at it that has one. The rest, which are on a mesh
/// without colours, take the mean of those.
HostBuffer<Colour> colours_of(const Mesh& mesh, std::span<const uint32_t> sources, const Operands& operands) {
  std::vector<std::optional<Colour>> known(mesh.points.size());
  Vec3d sum{};
  double count = 0;
  for (size_t i = 0; i < mesh.corners.size(); ++i) {
    std::optional<Colour>& colour = known[mesh.corners[i]];
    if (colour) continue;
    colour = colour_at(mesh.points[mesh.corners[i]], sources[i / 3], operands);
    if (!colour) continue;
    sum += Vec3<uint8_t>{colour->red, colour->green, colour->blue}.as<double>();
    ++count;
  }
  if (count == 0) return {};
  const Colour mean = colour_from(sum.x, sum.y, sum.z, 255 * count);
  HostBuffer<Colour> colours(known.size());
  std::ranges::transform(known, colours.begin(), [&](const auto& colour) { return colour.value_or(mean); });
  return colours;
}

std::vector<Part> parts_of(std::span<const uint32_t> sources, const Operands& operands, Boolean operation) {
  const auto has_telling_parts = [](const Mesh& mesh) {
    return mesh.parts.size() > 1 || (mesh.parts.size() == 1 && mesh.parts[0].colour);
  };
  std::vector<Part> parts = operands.first.parts;
  if (operation == Boolean::unite &&
      (has_telling_parts(operands.first) || has_telling_parts(operands.second))) {
    if (parts.empty()) parts.emplace_back();
    for (const Part& part : operands.second.parts.empty() ? std::vector<Part>(1) : operands.second.parts)
      parts.emplace_back(part).first_triangle += static_cast<uint32_t>(operands.first.triangle_count());
  }
  std::vector<Part> kept;
  for (Part& part : parts) {
    part.first_triangle =
        static_cast<uint32_t>(std::ranges::lower_bound(sources, part.first_triangle) - sources.begin());
    if (!kept.empty() && kept.back().first_triangle == part.first_triangle) kept.pop_back();
    if (part.first_triangle < sources.size() || kept.empty()) kept.push_back(std::move(part));
  }
  return kept;
}

/// Drops the shells that are thinner than floats can show, as where coplanar faces have cancelled.
Mesh without_films(Mesh mesh) {
  const double least_thickness = coordinate_rounding(mesh);
  const Shells found = measure_shells(mesh);
  const auto is_film = [&](const Shell& shell) {
    return 2 * std::abs(shell.measures.volume) <= least_thickness * shell.measures.area;
  };
  if (std::ranges::none_of(found.shells, is_film)) return mesh;
  return keep_triangles(mesh, parallel_select(mesh.triangle_count(), [&](size_t i) {
                          return !is_film(found.shells[found.of_vertex[mesh.corners[3 * i]]]);
                        }));
}

}  // namespace

Mesh mesh_of_cut_surface(const BooleanSurface& surface, const Mesh& first, Boolean operation,
                         const Mesh& second) {
  if (surface.corners.empty()) return {};
  const Operands operands{first, second};
  Mesh mesh{.points = Points::with_size(surface.points.size()),
            .corners = HostBuffer<uint32_t>(surface.corners.size()),
            .origin = first.origin,
            .space = first.space};

  // New vertices come last, so it is they that move if rounding puts them on an old one.
  std::vector<uint32_t> numbers(surface.points.size());
  for (uint32_t number = 0; const uint32_t vertex : order_by(original_vertices(surface, operands))) {
    mesh.points.set(number, surface.points[vertex].as<float>());
    numbers[vertex] = number++;
  }
  std::vector<uint32_t> sources = order_by(surface.sources);
  parallel_for(sources.size(), [&](size_t i) {
    const uint32_t* const vertices = &surface.corners[size_t{3} * sources[i]];
    sources[i] = surface.sources[sources[i]];
    size_t start = 2;
    while (start > 0 && !(surface.points[vertices[start]] == operands.corner(sources[i], 0))) --start;
    for (size_t k = 0; k < 3; ++k) mesh.corners[3 * i + k] = numbers[vertices[(start + k) % 3]];
  });

  mesh.parts = parts_of(sources, operands, operation);
  if (!first.colours.empty() || (operation != Boolean::subtract && !second.colours.empty()))
    mesh.colours = colours_of(mesh, sources, operands);
  mesh = without_films(std::move(mesh));
  separate_coincident_vertices(mesh);
  return mesh;
}

}  // namespace kigata
