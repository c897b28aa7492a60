// The errors of a fitted template that need its own vertices: meshes here have the same triangles.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// `shape` with the template's triangles, if it is the template's vertices in their order. Polygons may have
/// been cut into other triangles, and bare points are taken on trust if their number is right.
std::optional<Mesh> as_fit_of(const Mesh& shape, const Mesh& the_template);

/// The distance of each vertex from its place in `truth`.
HostBuffer<float> vertex_errors(const Mesh& fit, const Mesh& truth);

/// The same, at `count` points that are spread by area over `truth`.
HostBuffer<float> correspondence_errors(const Mesh& fit, const Mesh& truth, size_t count);

/// Where absolute positions on or near the template lie on its fit: by their nearest triangles.
std::vector<Vec3d> carried_points(std::span<const Vec3d> points, const Mesh& the_template, const Mesh& fit);

/// The mean, by area, of each triangle's strain: the root mean square of the logarithms of its two principal
/// stretches, once the change in overall size is taken out. About 0.01 for a stretch of 1% each way.
double mean_strain(const Mesh& fit, const Mesh& the_template);

/// The share of `truth`'s area whose triangles face more than 90 degrees away in the fit.
double share_turned_from(const Mesh& fit, const Mesh& truth);

/// The share of the area whose triangles face against their neighbours, as in a fold. It needs no truth.
double share_folded(const Mesh& mesh);

}  // namespace kigata
