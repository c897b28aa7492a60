// Manifold decides the result's topology by symbolic perturbation, so it is a manifold also where faces are
// coplanar or solids only touch. Smith, "Towards Robust Inexact Geometric Computation".
#include "host/methods/solids/boolean_module.h"

#include <manifold/manifold.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

/// Returns the least height of any triangle, or `limit` if that is less.
double least_height(const BooleanSurface& surface, double limit) {
  for (size_t i = 0; i < surface.corners.size(); i += 3) {
    const Vec3d a = surface.points[surface.corners[i + 1]] - surface.points[surface.corners[i]];
    const Vec3d b = surface.points[surface.corners[i + 2]] - surface.points[surface.corners[i]];
    limit = std::min(limit, length(cross(a, b)) / std::max({length(a), length(b), length(b - a), 1e-300}));
  }
  return limit;
}

manifold::Manifold imported(const BooleanSurface& surface, double tolerance) {
  manifold::MeshGL64 arrays;
  arrays.vertProperties.reserve(3 * surface.points.size());
  for (const Vec3d point : surface.points)
    arrays.vertProperties.insert(arrays.vertProperties.end(), {point.x, point.y, point.z});
  arrays.triVerts.assign(surface.corners.begin(), surface.corners.end());
  // Manifold keeps the edges between faces, even coplanar ones.
  arrays.faceID.assign(surface.sources.begin(), surface.sources.end());
  // It would tidy away every triangle within a mesh's own tolerance. A boolean uses the larger of the two.
  arrays.tolerance = least_height(surface, tolerance);
  return {arrays};
}

BooleanSurface combine(const BooleanSurface& first, Boolean operation, const BooleanSurface& second,
                       double tolerance) {
  using manifold::OpType;
  constexpr std::array operations{OpType::Add, OpType::Subtract, OpType::Intersect};
  const manifold::Manifold left = imported(first, tolerance);
  const manifold::Manifold result =
      left.Boolean(imported(second, tolerance), operations.at(static_cast<size_t>(operation)));
  if (result.Status() != manifold::Manifold::Error::NoError)
    throw std::logic_error("Manifold failed with status " +
                           std::to_string(static_cast<int>(result.Status())));

  const manifold::MeshGL64 arrays = result.GetMeshGL64();
  BooleanSurface surface{std::vector<Vec3d>(arrays.NumVert()),
                         {arrays.triVerts.begin(), arrays.triVerts.end()},
                         {arrays.faceID.begin(), arrays.faceID.end()}};
  for (size_t i = 0; i < surface.points.size(); ++i) {
    const manifold::vec3 point = arrays.GetVertPos(i);
    surface.points[i] = {point.x, point.y, point.z};
  }
  return surface;
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::BooleanModule{kigata::combine})
