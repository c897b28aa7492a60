#pragma once

#include "host/modelling/sculpt/proxy.h"
#include "host/modelling/sculpt/sculptor.h"

namespace kigata {

/// In newtons and millimetres.
struct Feel {
  double stiffness = 0.5;
  double friction = 0;
  double force_limit = 3;
  double drag_stiffness = 0.1;
};

enum class Touch : uint8_t { free, touching, dragging };

struct StylusAnswer {
  Vec3d force{};
  Vec3d proxy{};
  Touch touch = Touch::free;
};

/// Pressing the button on the surface takes hold of it, and letting go makes the edit.
class Stylus {
 public:
  Stylus(Sculptor& sculptor, Feel feel)
      : sculptor_(sculptor), feel_(feel), proxy_(sculptor.cage(), feel.friction) {}

  /// `seconds` must not fall. Only the step that lets go takes long.
  StylusAnswer step(double seconds, Vec3d position, bool is_pressed);

  /// Drops a drag, or else takes back the last edit.
  void undo();

  const Residual& largest_residual() const { return residual_; }

 private:
  struct Drag {
    Vec3d proxy, stylus, force;  ///< When the button went down.
  };

  Vec3d limited(Vec3d force) const;
  void let_go(Vec3d position);

  Sculptor& sculptor_;
  Feel feel_;
  Proxy proxy_;
  std::optional<Drag> drag_;
  Residual residual_;
  bool was_pressed_ = false;

  // A change of the surface must not jerk the hand, so the force before it fades into the force after.
  bool has_changed_ = false;
  Vec3d last_force_{}, fading_force_{};
  double changed_at_ = 0;
};

}  // namespace kigata
