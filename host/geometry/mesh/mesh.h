// The indexed triangle mesh that stages pass to each other, and the basic operations on it. Lengths are in
// millimetres. Two meshes may share arrays (see `share`), so replace an array instead of writing into it.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/base/values/colour.h"
#include "host/geometry/primitives/box.h"
#include "kernels/core/geometry_buffers.h"
#include "kernels/reduce/measures.h"

namespace kigata {

/// The patient coordinates that a mesh is in, where that is known. The axes point left, posterior and
/// superior in `lps`, as in DICOM, and right, anterior and superior in `ras`, as in NIfTI.
enum class Space : uint8_t { unknown, lps, ras };

/// A named run of triangles, from `first_triangle` to the next part's.
struct Part {
  std::string name;
  std::optional<Colour> colour;
  uint32_t first_triangle = 0;

  // Only GLB keeps these.
  bool is_metal = false;
  float opacity = 1;
};

/// An edge of a subdivision cage that stays sharp for `sharpness` levels.
struct Crease {
  /// A sharpness that subdivision never lowers. OpenSubdiv uses the same value.
  static constexpr float for_ever = 10;

  uint32_t from, to;
  float sharpness = for_ever;
};

struct Texturing;

/// Triangles, or just points if there are no corners.
struct Mesh {
  Points points;
  HostBuffer<uint32_t> corners;  ///< Three vertices a triangle, anticlockwise from outside.

  Vec3d origin{};      ///< Added to every point. Not zero only where floats could not hold the coordinates.
  double unit_mm = 1;  ///< Not 1 only in a mesh as it was read; see `in_millimetres`.
  Space space = Space::unknown;

  // Each of these is empty if the mesh has none.
  Points normals;
  HostBuffer<Colour> colours;  ///< One for each vertex.
  IndexLists polygons;         ///< The faces that the triangles were cut from.
  std::vector<Part> parts;
  std::vector<Crease> creases;
  std::shared_ptr<const Texturing> texturing;  ///< See texturing.h.

  size_t triangle_count() const { return corners.size() / 3; }
  /// Returns a vertex's absolute position. `points` and `triangle` are relative to `origin`.
  Vec3d position(size_t vertex) const { return origin + points[vertex].as<double>(); }
  std::array<Vec3f, 3> triangle(size_t index) const {
    return {points[corners[3 * index]], points[corners[3 * index + 1]], points[corners[3 * index + 2]]};
  }
  /// Returns one past a part's last triangle. Part 0 of a mesh without parts is the whole mesh.
  uint32_t end_of_part(size_t part) const {
    return part + 1 < parts.size() ? parts[part + 1].first_triangle : static_cast<uint32_t>(triangle_count());
  }
};

/// Returns a triangle's normal, with a length of twice its area.
template <class T>
Vec3<T> area_vector(const std::array<Vec3<T>, 3>& triangle) {
  return cross(triangle[1] - triangle[0], triangle[2] - triangle[0]);
}

/// Returns the box of the points as they are stored, without any mesh's origin.
Box bounding_box(const Points& points);

/// Returns the area and the signed volume. The volume means something only if the mesh is closed.
Measures measure(const Mesh& mesh);

/// Returns unit normals, each the area-weighted mean of its triangles'. A vertex with no area around it gets
/// zero. The second form reuses the lists of a HalfEdges.
Points vertex_normals(const Mesh& mesh);
Points vertex_normals(const Mesh& mesh, const IndexLists& vertex_corners);

/// Scales the points and the origin by `unit_mm`, which becomes 1.
Mesh in_millimetres(Mesh mesh);

/// The same surface with its points measured from another origin.
Mesh with_origin(Mesh mesh, Vec3d origin);

/// Returns the triangles in `kept`, which must be sorted, and the vertices that they use, in their old order.
/// Colours and parts follow; normals, polygons and creases are dropped.
Mesh keep_triangles(const Mesh& mesh, std::span<const uint32_t> kept);

/// Concatenates meshes without welding them. They must be in millimetres and share an origin, and all or none
/// must have colours or parts. Normals, polygons and creases are dropped if there are several. Throws
/// InputError past `max_triangles_in_memory`.
Mesh join(std::vector<Mesh> meshes);

/// Returns a mesh for each part, or the whole mesh if it has no parts.
std::vector<Mesh> split_parts(const Mesh& mesh);

/// Another handle on the same arrays, for a function that takes a mesh and only replaces them.
Mesh share(const Mesh& mesh);

}  // namespace kigata
