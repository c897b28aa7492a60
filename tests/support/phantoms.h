// Volumes and meshes whose right answers are known.
#pragma once

#include <functional>
#include <numbers>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/volume/volume.h"
#include "kernels/backend/cpu_backend.h"

namespace kigata::test {

inline constexpr double pi = std::numbers::pi;

inline double ball_volume(double radius) { return 4 * pi * radius * radius * radius / 3; }

/// An implicit solid: a function that is positive inside, and about the distance to the surface.
using Solid = std::function<double(Vec3d)>;

Solid ball(double radius, Vec3d centre = {});

/// A torus about the z axis. `thickness` is the radius of its tube.
Solid torus(double radius, double thickness);

/// Returns an axis-aligned grid with its middle near the origin, but on no voxel.
Geometry centred_grid(GridSize size, double step = 1);

/// `values` are cast to `type`, and must fit it.
VolumePtr volume_of(const Geometry& geometry, VoxelType type, const std::vector<double>& values);

VolumePtr sampled(const Geometry& geometry, const Solid& solid, VoxelType type = VoxelType::float32);

/// Uploads a whole volume for the polygonizer. `volume` must be in memory.
Field field_on(const Backend& backend, const Volume& volume, double iso);

Mesh surface_of(const Volume& volume, double iso, const Backend& backend = cpu_backend());

/// The surface of a solid that lies within `reach` of the origin along each axis.
Mesh mesh_of(const Solid& solid, double reach, double step = 1);

Mesh mesh_from(const std::vector<Vec3f>& points, const std::vector<uint32_t>& corners);

/// An axis-aligned box of twelve triangles, facing outward.
Mesh box_mesh(Vec3f low, Vec3f high);

/// A sheet of `squares` by `squares` unit squares in the plane z = 0, facing up.
Mesh flat_grid(uint32_t squares);

Mesh moved(const Mesh& mesh, Vec3f by);
Mesh inside_out(const Mesh& mesh);
Mesh joined(Mesh first, Mesh second);

/// Gives each triangle three vertices of its own, as an STL file does.
Mesh unwelded(const Mesh& mesh);

}  // namespace kigata::test
