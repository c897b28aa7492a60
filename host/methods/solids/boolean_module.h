// The boolean of two closed meshes, behind an interface that hides Manifold, so that only the commands which
// need that library load it.
#pragma once

#include <cstdint>
#include <vector>

#include "host/methods/solids/boolean.h"
#include "kernels/core/vec3.h"

namespace kigata {

/// A closed manifold by its vertex numbers. Vertices may coincide, as where two solids only touch.
struct BooleanSurface {
  std::vector<Vec3d> points;
  std::vector<uint32_t> corners;
  /// For each triangle, a number that its pieces inherit.
  std::vector<uint32_t> sources;
};

/// What the module that links Manifold exports.
struct BooleanModule {
  static constexpr const char* name = "boolean";

  /// Neither surface may wind round a point more than once. Where they are cut, slivers thinner than
  /// `tolerance` are avoided.
  BooleanSurface (*combine)(const BooleanSurface& first, Boolean operation, const BooleanSurface& second,
                            double tolerance);
};

}  // namespace kigata
