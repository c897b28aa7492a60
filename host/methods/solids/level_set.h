// A solid as the signed distance from its surface, on a regular grid. No grid is stored: distances are
// computed where the polygonizer or a file needs them.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/rays/winding.h"
#include "host/methods/solids/boolean.h"
#include "kernels/nearest/triangle_tree.h"
#include "kernels/polygonize/sparse_surface.h"

namespace kigata {

/// The solid within some distance of a mesh, or a boolean of two such.
class LevelSet {
 public:
  /// The solid whose surface is `offset` millimetres outside a mesh, on a grid of `step` millimetres. The
  /// mesh must be closed, and within 100,000 steps of its origin. Without `has_inside` it may be any
  /// triangles, and the solid is a skin round them.
  LevelSet(const Mesh& mesh, double step, double offset, bool has_inside);

  /// Neither may be a boolean itself, and they must have the same step.
  LevelSet(LevelSet first, Boolean operation, LevelSet second);

  /// Each returns a view that is valid as long as this lives. Values are in steps, and negative inside.
  /// The first is for `extract_sparse_surface`: it has every sign, but distances only where vertices need
  /// them.
  polygonize::SparseField surface_field() const;
  /// The second has every distance up to `band` steps, and `band` with its sign beyond.
  polygonize::SparseField band_field(float band) const;

 private:
  using GridPoint = Vec3<int32_t>;
  /// For each term, the leaf of its tree that was nearest to the last point.
  using Hints = std::array<uint32_t, 2>;

  struct Term {
    nearest::TriangleTree triangles;
    std::optional<WindingGrid> inside;
    float offset = 0;  ///< In steps.

    float value(GridPoint point, float band, uint32_t& hint) const;
  };

  /// The signed distance in steps, clamped to `band`. For a boolean it may be too small away from the
  /// surface.
  float value(GridPoint point, float band, Hints& hints) const;
  std::vector<polygonize::Brick> bricks_within(float band) const;
  void sample_surface(const polygonize::Brick& brick, polygonize::BrickValues& values) const;

  std::vector<Term> terms_;
  Boolean operation_ = Boolean::unite;
  double step_;
  Box box_;  ///< Round the solid, in steps.
};

}  // namespace kigata
