// Reshapes a Catmull-Clark surface by dragging points of the surface itself.
//
// It builds on Tamura, Tokuyama and Konno's method of deforming subdivision surfaces with a haptic display:
// move the vertices of the first subdivision, and take the cage that comes nearest. Lengths are in mm.
#pragma once

#include <optional>

#include "host/modelling/sculpt/surface_spot.h"

namespace kigata {

/// How the cage is found from an edit.
enum class SculptMethod : uint8_t {
  exact,  ///< The paper's least squares, with each handle constrained to reach its target.
  paper,  ///< The paper's least squares alone, and the cage is never subdivided.
  limit,  ///< As `exact`, but it fits the limit points of the cage's own vertices.
};

struct SculptSettings {
  SculptMethod method = SculptMethod::exact;
  std::optional<double> radius;     ///< How far the surface follows a handle. Default: 15% of its diagonal.
  std::optional<double> tolerance;  ///< The residual to allow. Default: 0.1% of the diagonal.
  int levels = 6;                   ///< How often the cage may be subdivided, over all edits.
  std::vector<Box> pins;            ///< The surface inside these boxes is held still.
};

/// Asks that the point of the surface nearest `at` should move to `to`. Its radius overrides that of the
/// settings.
struct Handle {
  Vec3d at{}, to{};
  std::optional<double> radius;
};

/// How far an edit is from what was asked.
struct Residual {
  double handles = 0;  ///< The furthest that a handle is from its target.
  double far = 0;      ///< The most that the surface moved beyond the handles' radii, or where it is pinned.

  double largest() const { return std::max(handles, far); }
};

/// The larger of each figure.
inline Residual larger(Residual a, Residual b) {
  return {std::max(a.handles, b.handles), std::max(a.far, b.far)};
}

/// A cage that is being edited, with the history of its edits.
class Sculptor {
 public:
  /// What is solved once when handles are taken hold of. The cage is then linear in their targets, so a drag
  /// needs no solve.
  struct Grab {
    std::vector<Vec3d> start;                    ///< The cage's points before the drag.
    std::vector<SurfaceSpot> spots;              ///< Where each handle is on the surface.
    std::vector<std::vector<double>> responses;  ///< For each handle, each vertex's share of its move.
    std::vector<uint8_t> is_far;                 ///< For each sample, whether it should stay.
  };

  /// The most handles in one edit. The work grows with their square, times the cage's size.
  static constexpr size_t max_handles = 200;

  /// The cage must be a manifold. Throws InputError if it has no extent.
  Sculptor(Cage cage, SculptSettings settings);

  const Cage& cage() const { return now_.cage; }
  int levels_added() const { return now_.depth; }

  /// The diagonal of the surface's bounding box, before any edit.
  double diagonal() const { return diagonal_; }
  double tolerance() const { return settings_.tolerance.value_or(diagonal_ / 1000); }

  /// Whether the point is in a pin's box, or within the tolerance of one.
  bool is_pinned(Vec3d point) const;

  /// Takes hold of the surface at each handle's `at`. Throws InputError for more than `max_handles`, and for
  /// a handle that is far from the surface or pinned.
  Grab grab(std::span<const Handle> handles) const;

  /// Sets the cage so that the grabbed points go to the handles' `to`. The handles must be in the order of
  /// the grab, and no `edit` or `undo` may have come between. It adds nothing to the history.
  void drag(const Grab& grab, std::span<const Handle> handles);

  /// Grabs and drags as one step of the history. While the residual is above the tolerance, it subdivides the
  /// cage and tries again, as far as the settings and the cage's size allow. Throws as `grab` does.
  Residual edit(std::vector<Handle> handles);

  /// Takes back the last `edit`, with any subdivision that it made. Returns false if there is none.
  bool undo();

 private:
  struct Level;

  struct State {
    Cage cage;
    int depth = 0;
    std::shared_ptr<const Level> level;
  };

  State state_for(Cage cage, int depth) const;
  std::vector<double> falloff_round(const SurfaceSpot& spot, double radius,
                                    std::span<const Vec3d> samples) const;
  void bind_handles(Grab& grab) const;
  Residual residual_of(const Grab& grab, std::span<const Handle> handles) const;

  SculptSettings settings_;
  State now_;
  std::vector<State> history_;
  double diagonal_ = 0;
};

}  // namespace kigata
