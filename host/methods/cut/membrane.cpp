// After Liepa, "Filling Holes in Meshes": span the hole with the triangles of least area, refine them, and
// relax them. The relaxation is by the cotangent Laplacian, whose fixed point is a minimal surface. It works
// on an evenly spaced collar just inside the rim, and a strip of triangles then joins the collar to the rim.
//
// The counts and limits in this file were chosen by trial.
#include "host/methods/cut/membrane.h"

#include "host/geometry/mesh/editable_mesh.h"
#include "host/geometry/mesh/point_search.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Triangles of least area within a ring of points, by dynamic programming.
/// Barequet and Sharir, "Filling Gaps in the Boundary of a Polyhedron".
std::vector<size_t> least_area_triangulation(std::span<const Vec3f> ring) {
  const size_t n = ring.size();
  constexpr float chord_weight = 1e-3F;
  std::vector<float> areas(n * n);
  std::vector<size_t> tips(n * n);
  for (size_t gap = 2; gap < n; ++gap) {
    parallel_for_heavy(n - gap, [&](size_t a) {
      const size_t b = a + gap;
      const Vec3f chord = ring[b] - ring[a];
      std::pair<float, size_t> best{INFINITY, a + 1};
      for (size_t tip = a + 1; tip < b; ++tip) {
        const float area = length(cross(chord, ring[tip] - ring[a]));
        best = std::min(best, {areas[a * n + tip] + areas[tip * n + b] + area, tip});
      }
      // Among spans of a flat loop, which all have one area, this prefers short edges.
      areas[a * n + b] = best.first + chord_weight * dot(chord, chord);
      tips[a * n + b] = best.second;
    });
  }
  std::vector<size_t> span;
  for (std::vector<std::pair<size_t, size_t>> open{{0, n - 1}}; !open.empty();) {
    const auto [a, b] = open.back();
    open.pop_back();
    if (b - a < 2) continue;
    span.insert(span.end(), {a, tips[a * n + b], b});
    open.insert(open.end(), {{a, tips[a * n + b]}, {tips[a * n + b], b}});
  }
  return span;
}

/// The length of the rim up to each of its points, and then all of it.
std::vector<float> lengths_along(const Points& points, const Loop& rim) {
  std::vector<float> lengths{0};
  for (size_t i = 0; i < rim.size(); ++i)
    lengths.push_back(lengths.back() + length(points[rim[(i + 1) % rim.size()]] - points[rim[i]]));
  return lengths;
}

/// Returns evenly spaced points a little inside a rim. Triangles between the rim's own points could lie in
/// the surface, and cross it.
std::vector<Vec3f> collar_of(const Points& points, const Loop& rim, std::span<const float> lengths) {
  const auto at = [&](size_t i) { return points[rim[i % rim.size()]]; };
  Vec3f normal{};
  for (size_t i = 0; i < rim.size(); ++i) normal += cross(at(i) - at(0), at(i + 1) - at(0));
  // The time to span the points goes with the cube of their number.
  constexpr size_t fewest_points = 60;
  constexpr size_t most_points = 400;
  const size_t count = std::clamp<size_t>(rim.size() / 3, fewest_points, most_points);
  const float spacing = lengths.back() / static_cast<float>(count);
  std::vector<Vec3f> even;
  for (size_t i = 0; even.size() < count;) {
    const float arc_length = spacing * static_cast<float>(even.size());
    while (i + 1 < rim.size() && lengths[i + 1] <= arc_length) ++i;
    even.push_back(at(i) + normalized(at(i + 1) - at(i)) * (arc_length - lengths[i]));
  }
  std::vector<Vec3f> collar(count);
  for (size_t k = 0; k < count; ++k)
    collar[k] = even[k] + normalized(cross(normal, even[(k + 1) % count] - even[(k + count - 1) % count])) *
                              (spacing / 2);
  return collar;
}

float cotangent_at(const Triangle<float>& t) {
  return dot(t[1] - t[0], t[2] - t[0]) / length(area_vector(t));
}

/// Flips each edge whose opposite angles sum to more than 180 degrees, which is when their cotangents sum to
/// less than zero.
void flip_to_delaunay(EditableMesh& mesh) {
  constexpr int most_sweeps = 100;
  // Four points on one circle would otherwise flip back and forth.
  constexpr float tolerance = 1e-3F;
  for (int sweep = 0, flips = 1; sweep < most_sweeps && flips > 0; ++sweep) {
    flips = 0;
    for (uint32_t edge = 0; edge < mesh.corner_count(); ++edge) {
      const uint32_t twin = mesh.twin(edge);
      if (twin > edge) continue;
      const float sum = cotangent_at(mesh.triangle_at(previous_corner(edge))) +
                        cotangent_at(mesh.triangle_at(previous_corner(twin)));
      if (!(sum < -tolerance) || mesh.tip(edge) == mesh.tip(twin) ||
          mesh.are_joined(mesh.tip(edge), mesh.tip(twin)))
        continue;
      mesh.flip(edge);
      ++flips;
    }
  }
}

/// Moves each vertex from `first` on towards the cotangent-weighted mean of its neighbours. It moves only
/// along the normal, so that a flat membrane cannot fold.
void relax_from(EditableMesh& mesh, uint32_t first) {
  // An obtuse angle has a negative cotangent, and a sliver a huge one.
  constexpr float least_weight = 0.01F;
  constexpr float most_weight = 100;
  for (uint32_t vertex = first; vertex < mesh.vertex_count(); ++vertex) {
    Vec3f normal{};
    Vec3f pull{};
    float weights = 0;
    for (const uint32_t corner : mesh.fan(vertex)) {
      const Triangle<float> triangle = mesh.triangle_at(corner);
      normal += area_vector(triangle);
      for (const uint32_t end : {next_corner(corner), previous_corner(corner)}) {
        const uint32_t facing = next_corner(corner) + previous_corner(corner) - end;
        const float weight =
            std::fmin(std::fmax(cotangent_at(mesh.triangle_at(facing)), least_weight), most_weight);
        pull += (mesh.position(mesh.from(end)) - triangle[0]) * weight;
        weights += weight;
      }
    }
    mesh.move(vertex, mesh.position(vertex) + normalized(normal) * dot(pull / weights, normalized(normal)));
  }
}

EditableMesh minimal_surface_in(std::span<const Vec3f> ring) {
  // Triangles are split until none has more than its share of the area among this many.
  constexpr double least_triangles = 200;
  constexpr int refinements = 7;
  constexpr int relaxations = 60;
  const std::vector<size_t> span = least_area_triangulation(ring);
  Mesh start{points_from(ring), HostBuffer<uint32_t>(span.size())};
  std::ranges::transform(span, start.corners.begin(), [](size_t i) { return static_cast<uint32_t>(i); });
  const double largest_area = measure(start).area / least_triangles;
  EditableMesh film(start, half_edges(start));
  for (int round = 0; round < refinements; ++round) {
    for (uint32_t corner = film.corner_count(); corner > 0; corner -= 3) {
      const Triangle<float> t = film.triangle_at(corner - 3);
      if (length(area_vector(t)) / 2 > largest_area)
        film.split_triangle(corner / 3 - 1, (t[0] + t[1] + t[2]) / 3);
    }
    flip_to_delaunay(film);
    for (int sweep = 0; sweep < relaxations; ++sweep) relax_from(film, static_cast<uint32_t>(ring.size()));
  }
  return film;
}

}  // namespace

Membrane membrane_in(const Points& points, const Loop& rim) {
  const std::vector<float> lengths = lengths_along(points, rim);
  const std::vector<Vec3f> collar = collar_of(points, rim, lengths);
  const EditableMesh film = minimal_surface_in(collar);
  const auto n = static_cast<uint32_t>(rim.size());
  const auto count = static_cast<uint32_t>(collar.size());
  Membrane membrane;
  // The strip advances along the rim or the collar, whichever's next edge has its middle earlier in the loop.
  for (uint32_t i = 0, k = 0; i < n || k < count;) {
    const bool is_rims_turn =
        k == count || (i < n && (lengths[i] + lengths[i + 1]) * static_cast<float>(count) <
                                    lengths.back() * static_cast<float>(2 * k + 1));
    membrane.corners.insert(membrane.corners.end(),
                            {i % n, is_rims_turn ? (i + 1) % n : n + (k + 1) % count, n + k % count});
    ++(is_rims_turn ? i : k);
  }
  for (uint32_t corner = 0; corner < film.corner_count(); ++corner)
    membrane.corners.push_back(n + film.from(corner));
  for (uint32_t vertex = 0; vertex < film.vertex_count(); ++vertex)
    membrane.inner.push_back(film.position(vertex));
  return membrane;
}

}  // namespace kigata
