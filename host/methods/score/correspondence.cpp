#include "host/methods/score/correspondence.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/mesh/sampling.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

Vec3d area_vector_of(const Mesh& mesh, size_t triangle) {
  return area_vector(in_double(mesh.triangle(triangle)));
}

/// The mean of `value(triangle)` by the areas in `mesh`.
double mean_by_area(const Mesh& mesh, const auto& value) {
  const double sum = parallel_reduce(mesh.triangle_count(), 0.0, [&](size_t i) {
    const double area = length(area_vector_of(mesh, i)) / 2;
    return area > 0 ? area * value(i) : 0;
  });
  return sum / measure(mesh).area;
}

/// The absolute position on `to` of a point of one of `from`'s triangles.
Vec3d same_place(Vec3f point, uint32_t triangle, const Mesh& from, const Mesh& to) {
  const Vec3f shares = shares_of_corners(point, from.triangle(triangle));
  const Vec3d weights = is_finite(shares) ? shares.as<double>() : Vec3d{1, 0, 0};
  const auto [a, b, c] = in_double(to.triangle(triangle));
  return to.origin + a + (b - a) * weights.y + (c - a) * weights.z;
}

/// The squares of the principal stretches are the eigenvalues of the inverse of one triangle's first
/// fundamental form times the other's.
double strain_between(const Triangle<double>& before, const Triangle<double>& after, double area_ratio) {
  const auto form = [](const Triangle<double>& t) {
    return Vec3d{dot(t[1] - t[0], t[1] - t[0]), dot(t[1] - t[0], t[2] - t[0]), dot(t[2] - t[0], t[2] - t[0])};
  };
  const auto [e, f, g] = form(before);
  const Vec3d now = form(after) / area_ratio;
  const double determinant = e * g - f * f;
  if (!(determinant > 0)) return 0;
  const double half_trace = (g * now.x - 2 * f * now.y + e * now.z) / (2 * determinant);
  const double product = (now.x * now.z - now.y * now.y) / determinant;
  const double spread = std::sqrt(std::max(half_trace * half_trace - product, 0.0));
  // A collapsed triangle counts as shrunk a hundredfold, and not without end.
  constexpr double least_square = 1e-4;
  const auto log_stretch = [](double square) { return std::log(std::max(square, double{least_square})) / 2; };
  return std::hypot(log_stretch(half_trace + spread), log_stretch(half_trace - spread)) / std::sqrt(2);
}

}  // namespace

std::optional<Mesh> as_fit_of(const Mesh& shape, const Mesh& the_template) {
  if (shape.points.size() != the_template.points.size() || the_template.corners.empty()) return std::nullopt;
  const auto face = [&](size_t i) -> std::span<const uint32_t> {
    return the_template.polygons.size() > 0 ? the_template.polygons[i]
                                            : std::span(&the_template.corners[3 * i], 3);
  };
  std::vector<std::vector<uint32_t>> faces_at(shape.points.size());
  const size_t faces =
      the_template.polygons.size() > 0 ? the_template.polygons.size() : the_template.triangle_count();
  for (uint32_t i = 0; i < faces; ++i) {
    for (const uint32_t vertex : face(i)) faces_at[vertex].push_back(i);
  }
  // Every triangle must lie in one of the template's faces. Most would not do: renumbering a regular grid can
  // leave nearly all of them.
  const size_t strangers = parallel_count(shape.triangle_count(), [&](size_t i) {
    return std::ranges::none_of(faces_at[shape.corners[3 * i]], [&](uint32_t own) {
      return std::ranges::count(face(own), shape.corners[3 * i + 1]) > 0 &&
             std::ranges::count(face(own), shape.corners[3 * i + 2]) > 0;
    });
  });
  if (strangers > 0) return std::nullopt;
  return Mesh{.points = share(shape).points, .corners = share(the_template).corners, .origin = shape.origin};
}

HostBuffer<float> vertex_errors(const Mesh& fit, const Mesh& truth) {
  HostBuffer<float> errors(fit.points.size());
  parallel_for(errors.size(), [&](size_t i) {
    errors[i] = static_cast<float>(length(fit.position(i) - truth.position(i)));
  });
  return errors;
}

HostBuffer<float> correspondence_errors(const Mesh& fit, const Mesh& truth, size_t count) {
  const SurfaceSamples samples = sample_surface(truth, count);
  HostBuffer<float> errors(count);
  parallel_for(count, [&](size_t i) {
    const auto on = [&](const Mesh& mesh) {
      return same_place(samples.points[i], samples.triangles[i], truth, mesh);
    };
    errors[i] = static_cast<float>(length(on(fit) - on(truth)));
  });
  return errors;
}

std::vector<Vec3d> carried_points(std::span<const Vec3d> points, const Mesh& the_template, const Mesh& fit) {
  const std::unique_ptr<TriangleIndex> index = index_triangles(the_template);
  std::vector<Vec3d> carried;
  for (const Vec3d point : points) {
    const NearestPoint nearest =
        index->nearest((point - the_template.origin).as<float>(), INFINITY).value_or(NearestPoint{});
    carried.push_back(same_place(nearest.point, nearest.triangle, the_template, fit));
  }
  return carried;
}

double mean_strain(const Mesh& fit, const Mesh& the_template) {
  const double area_ratio = measure(fit).area / measure(the_template).area;
  return mean_by_area(the_template, [&](size_t i) {
    return strain_between(in_double(the_template.triangle(i)), in_double(fit.triangle(i)), area_ratio);
  });
}

double share_turned_from(const Mesh& fit, const Mesh& truth) {
  return mean_by_area(
      truth, [&](size_t i) { return dot(area_vector_of(fit, i), area_vector_of(truth, i)) < 0 ? 1.0 : 0.0; });
}

double share_folded(const Mesh& mesh) {
  const Points normals = vertex_normals(mesh);
  return mean_by_area(mesh, [&](size_t i) {
    const Vec3f around =
        normals[mesh.corners[3 * i]] + normals[mesh.corners[3 * i + 1]] + normals[mesh.corners[3 * i + 2]];
    return dot(area_vector_of(mesh, i), around.as<double>()) < 0 ? 1.0 : 0.0;
  });
}

}  // namespace kigata
