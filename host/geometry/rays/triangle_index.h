// Ray casts and closest-point queries against a mesh's triangles.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct Ray {
  Vec3f origin, direction;
  float reach = INFINITY;  ///< Where the ray ends, in lengths of `direction`.
};

struct RayHit {
  uint32_t triangle;
  float distance;  ///< From the ray's origin, in lengths of its direction.
  float u, v;      ///< The weights of the triangle's second and third corner.
};

struct NearestPoint {
  Vec3f point{};
  uint32_t triangle = 0;
  float distance = INFINITY;
};

/// A bounding-volume hierarchy over a mesh's triangles, in the coordinates of its points. Any number of
/// threads may query it.
class TriangleIndex {
 public:
  TriangleIndex() = default;
  TriangleIndex(const TriangleIndex&) = delete;
  TriangleIndex& operator=(const TriangleIndex&) = delete;
  virtual ~TriangleIndex() = default;

  /// Returns the nearest hit, on either face of a triangle, or nothing if there is none within the ray's
  /// reach.
  virtual std::optional<RayHit> first_hit(const Ray& ray) const = 0;
  /// Whether there is any hit, which is quicker to tell.
  virtual bool is_blocked(const Ray& ray) const = 0;

  /// Returns the closest point of the surface, or nothing if none is within `reach`. Of equally near
  /// triangles it takes the lowest.
  virtual std::optional<NearestPoint> nearest(Vec3f point, float reach) const = 0;

  /// Whether any point of the surface is within `reach`. It stops at the first that it finds.
  virtual bool is_within(Vec3f point, float reach) const = 0;

  /// Visits at least every triangle that comes within `radius` of `centre`.
  virtual void for_each_near(Vec3f centre, float radius,
                             const std::function<void(uint32_t)>& visit) const = 0;
};

/// Builds the index. It shares the mesh's arrays, which must not be written to while it is in use. Throws
/// ModuleError if the module cannot be loaded.
std::unique_ptr<TriangleIndex> index_triangles(const Mesh& mesh);

/// What the module that links Embree exports.
struct RaysModule {
  static constexpr const char* name = "rays";

  decltype(&index_triangles) index;
};

}  // namespace kigata
