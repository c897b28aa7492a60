#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct Ray {
  Vec3f origin, direction;
  float reach = INFINITY;  ///< In lengths of `direction`.
};

struct RayHit {
  uint32_t triangle;
  float distance;
  float u, v;  ///< The weights of the triangle's second and third corner.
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

  virtual std::optional<RayHit> first_hit(const Ray& ray) const = 0;
  virtual bool is_blocked(const Ray& ray) const = 0;

  /// Nothing if no triangle is within `reach`.
  virtual std::optional<NearestPoint> nearest(Vec3f point, float reach) const = 0;

  virtual bool is_within(Vec3f point, float reach) const = 0;

  /// Visits at least every triangle that comes within `radius` of `centre`.
  virtual void for_each_near(Vec3f centre, float radius,
                             const std::function<void(uint32_t)>& visit) const = 0;
};

/// It shares the mesh's arrays.
std::unique_ptr<TriangleIndex> index_triangles(const Mesh& mesh);

/// The part that needs Embree.
struct RaysModule {
  static constexpr const char* name = "rays";

  decltype(&index_triangles) index;
};

}  // namespace kigata
