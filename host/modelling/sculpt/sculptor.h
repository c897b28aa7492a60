// Tamura, Tokuyama and Konno's method of deforming a subdivision surface: move the vertices of the first
// level, and take the cage that comes nearest.
#pragma once

#include <optional>

#include "host/modelling/sculpt/surface_spot.h"

namespace kigata {

enum class SculptMethod : uint8_t {
  exact,  ///< The paper's least squares, with each handle bound to its target.
  paper,  ///< The paper's alone, and never a level deeper.
  limit,  ///< The cage's own limit points are fitted instead.
};

struct SculptSettings {
  SculptMethod method = SculptMethod::exact;
  std::optional<double> radius;     ///< Default: 15% of the surface's diagonal.
  std::optional<double> tolerance;  ///< Default: 0.1% of it.
  int levels = 6;                   ///< The most that the cage may be subdivided.
  std::vector<Box> pins;            ///< The surface in these stays.
};

struct Handle {
  Vec3d at{}, to{};
  std::optional<double> radius;
};

struct Residual {
  double handles = 0;  ///< The furthest that one is from its target.
  double far = 0;      ///< The most that the surface moved beyond their radii, or where it is pinned.

  double largest() const { return std::max(handles, far); }
};

inline Residual larger(Residual a, Residual b) {
  return {std::max(a.handles, b.handles), std::max(a.far, b.far)};
}

class Sculptor {
 public:
  /// Handles that have been taken hold of. The cage is then linear in their targets.
  struct Grab {
    std::vector<Vec3d> start;  ///< The cage's points.
    std::vector<SurfaceSpot> spots;
    std::vector<std::vector<double>> responses;  ///< For each handle, each vertex's share of its move.
    std::vector<uint8_t> is_far;                 ///< By sample.
  };

  static constexpr size_t max_handles = 200;

  Sculptor(Cage cage, SculptSettings settings);

  const Cage& cage() const { return now_.cage; }
  int levels_added() const { return now_.depth; }
  double diagonal() const { return diagonal_; }
  double tolerance() const { return settings_.tolerance.value_or(diagonal_ / 1000); }

  /// Within the tolerance.
  bool is_pinned(Vec3d point) const;

  /// Refuses a handle that is far from the surface, or pinned.
  Grab grab(std::span<const Handle> handles) const;
  void drag(const Grab& grab, std::span<const Handle> handles);

  /// Grabs and drags all at once, a level deeper each time until the residual is within the tolerance.
  Residual edit(std::vector<Handle> handles);

  /// Takes back the last `edit`. False if there is none.
  bool undo();

 private:
  struct Level;

  struct State {
    Cage cage;
    int depth = 0;
    std::shared_ptr<const Level> level;
  };

  State state_for(Cage cage, int depth) const;
  std::vector<double> shares_round(const SurfaceSpot& spot, double radius,
                                   std::span<const Vec3d> samples) const;
  void bind_handles(Grab& grab) const;
  Residual residual_of(const Grab& grab, std::span<const Handle> handles) const;

  SculptSettings settings_;
  State now_;
  std::vector<State> history_;
  double diagonal_ = 0;
};

}  // namespace kigata
