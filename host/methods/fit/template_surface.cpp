#include "host/methods/fit/template_surface.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/parts.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/primitives/directions.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/methods/fit/cloud.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

constexpr size_t most_template_triangles = 2'000'000;

/// Joins the seams that files leave, as between texture charts. Vertices keep their numbers, so some fall out
/// of use. Triangles without three different corners go.
Mesh with_seams_joined(const Mesh& model, std::span<const uint32_t> first) {
  std::vector<uint32_t> corners;
  for (size_t corner = 0; corner < model.corners.size(); corner += 3) {
    const uint32_t a = first[model.corners[corner]];
    const uint32_t b = first[model.corners[corner + 1]];
    const uint32_t c = first[model.corners[corner + 2]];
    if (a != b && b != c && c != a) corners.insert(corners.end(), {a, b, c});
  }
  return {model.points.clone(), HostBuffer<uint32_t>(std::span<const uint32_t>(corners))};
}

Vec3d centroid_of(const Points& points, std::span<const float> areas) {
  Vec3d sum{};
  for (size_t i = 0; i < areas.size(); ++i) sum += points[i].as<double>() * areas[i];
  return sum / std::accumulate(areas.begin(), areas.end(), 0.0);
}

/// By the volume of the cone from the centroid, which also has the right sign for an open shell like a face.
bool faces_inwards(const Mesh& mesh, Vec3d centroid) {
  double volume = 0;
  for (size_t i = 0; i < mesh.triangle_count(); ++i)
    volume += dot(area_vector(mesh.triangle(i)).as<double>(), mesh.triangle(i)[0].as<double>() - centroid);
  return volume < 0;
}

/// A vertex is hidden if no ray from it escapes, along its normal or in a ring 50 degrees round that.
void clear_hidden_areas(const Mesh& mesh, std::vector<float>& areas) {
  constexpr int ring = 6;
  constexpr double ring_tangent = 1.2;
  const std::unique_ptr<TriangleIndex> index = index_triangles(mesh);
  const Points normals = vertex_normals(mesh);
  const auto lift = static_cast<float>(1e-4 * bounding_box(mesh.points).diagonal());
  parallel_for_heavy(areas.size(), [&](size_t i) {
    const Vec3d normal = normals[i].as<double>();
    bool escapes = false;
    for (int ray = 0; ray <= ring && !escapes && length(normal) > 0; ++ray) {
      const double angle = 2 * std::numbers::pi * ray / ring;
      const Vec3d side =
          perpendicular(normal) * std::cos(angle) + cross(normal, perpendicular(normal)) * std::sin(angle);
      escapes = !index->is_blocked(
          {mesh.points[i] + normals[i] * lift, (normal + side * (ray == 0 ? 0 : ring_tangent)).as<float>()});
    }
    if (!escapes) areas[i] = 0;
  });
}

/// For each vertex: its number among those of the pieces that are fitted, or `passenger`.
std::vector<uint32_t> number_fitted_vertices(const Mesh& mesh, std::span<const float> exposed_areas) {
  // Of the exposed area. An open eye has a third of this on a head, and the smallest bone of a hand more.
  constexpr double least_share = 0.004;
  const Components pieces = connected_components(mesh);
  std::vector<double> areas(pieces.count);
  for (size_t i = 0; i < exposed_areas.size(); ++i) {
    if (pieces.of_vertex[i] != Components::none) areas[pieces.of_vertex[i]] += exposed_areas[i];
  }
  const double total = std::accumulate(areas.begin(), areas.end(), 0.0);
  std::vector<uint32_t> numbers(exposed_areas.size(), TemplateSurface::passenger);
  double kept = 0;
  for (uint32_t i = 0, count = 0; i < numbers.size(); ++i) {
    if (pieces.of_vertex[i] == Components::none || areas[pieces.of_vertex[i]] < least_share * total) continue;
    numbers[i] = count++;
    kept += exposed_areas[i];
  }
  if (!(kept > total / 2)) {
    throw InputError("a template must be a connected surface, and this falls into {} small pieces.",
                     pieces.count);
  }
  return numbers;
}

void require_usable(const Mesh& joined) {
  if (!(measure(joined).area > 0))
    throw InputError("a template needs faces with an area, and this has none.");
  // A few bad edges do no harm, but many mean that the normals cannot be trusted.
  const size_t tangled = find_defects(half_edges(joined)).tangled_edges;
  if (tangled > joined.corners.size() / 20) {
    throw InputError(
        "a template's faces must all face one way, two to an edge, and {} of this one's {} sides break that "
        "rule. Orient its faces, and delete doubled ones.",
        tangled, joined.corners.size());
  }
}

}  // namespace

std::vector<float> vertex_areas(const Mesh& mesh) {
  std::vector<float> areas(mesh.points.size());
  for (size_t i = 0; i < mesh.triangle_count(); ++i) {
    const auto third = static_cast<float>(length(area_vector(mesh.triangle(i)).as<double>()) / 6);
    for (size_t k = 0; k < 3; ++k) areas[mesh.corners[3 * i + k]] += third;
  }
  return areas;
}

TemplateSurface template_surface(const Mesh& model) {
  if (model.corners.empty()) throw InputError("a template needs faces, and this has only points.");
  if (model.triangle_count() > most_template_triangles)
    throw InputError("a template may have {} triangles. Simplify it.", most_template_triangles);
  const HostBuffer<uint32_t> first = first_at_same_position(model.points);
  Mesh joined = with_seams_joined(model, first);
  require_usable(joined);
  std::vector<float> areas = vertex_areas(joined);
  const Vec3d centroid = centroid_of(joined.points, areas);
  if (faces_inwards(joined, centroid)) joined = turned_inside_out(joined);
  clear_hidden_areas(joined, areas);
  const std::vector<uint32_t> numbers = number_fitted_vertices(joined, areas);

  TemplateSurface surface;
  surface.mesh = keep_triangles(joined, parallel_select(joined.triangle_count(), [&](size_t i) {
                                  return numbers[joined.corners[3 * i]] != TemplateSurface::passenger;
                                }));
  surface.edges = half_edges(surface.mesh);
  for (size_t i = 0; i < numbers.size(); ++i) {
    surface.vertex_of.push_back(numbers[first[i]]);
    if (numbers[i] != TemplateSurface::passenger) surface.exposed_areas.push_back(areas[i]);
  }
  const double area = std::accumulate(surface.exposed_areas.begin(), surface.exposed_areas.end(), 0.0);
  surface.from_template = Similarity{.scale = 1 / std::sqrt(area)}.taking(centroid, {});
  Points points = Points::with_size(surface.mesh.points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    points.set(i, surface.from_template(surface.mesh.points[i].as<double>()).as<float>());
    surface.exposed_areas[i] = static_cast<float>(surface.exposed_areas[i] / area);
  }
  surface.mesh.points = std::move(points);
  return surface;
}

Similarity nearest_similarity(const TemplateSurface& surface, const Points& moved) {
  std::vector<Vec3d> from, to;
  for (size_t i = 0; i < moved.size(); ++i) {
    from.push_back(surface.mesh.points[i].as<double>());
    to.push_back(moved[i].as<double>());
  }
  return fit_similarity(from, to, true);
}

// Shepard's interpolation of what the best similarity leaves of the surface's motion. It is smooth in space,
// so pieces that touch, such as an iris and its eyeball, stay together.
Points carry_template(const Mesh& model, const TemplateSurface& surface, const Points& moved) {
  constexpr size_t guide_count = 3000;
  // Within this distance all guides count alike, so no passenger follows the noise of one. 2 mm on a head.
  constexpr double softening = 0.005;
  const Similarity overall = nearest_similarity(surface, moved);
  std::vector<Vec3d> guides, moves;
  for_some(moved.size(), guide_count, [&](size_t i) {
    guides.push_back(surface.mesh.points[i].as<double>());
    moves.push_back(moved[i].as<double>() - overall(guides.back()));
  });

  Points carried = Points::with_size(model.points.size());
  parallel_for_heavy(carried.size(), [&](size_t i) {
    if (surface.vertex_of[i] != TemplateSurface::passenger)
      return carried.set(i, moved[surface.vertex_of[i]]);
    const Vec3d point = surface.from_template(model.points[i].as<double>());
    Vec3d sum{};
    double total = 0;
    for (size_t k = 0; k < guides.size(); ++k) {
      const double square = dot(guides[k] - point, guides[k] - point) + softening * softening;
      const double weight = 1 / (square * square * square);
      sum += moves[k] * weight;
      total += weight;
    }
    carried.set(i, (overall(point) + sum / total).as<float>());
  });
  return carried;
}

}  // namespace kigata
