// Turns the positions of a force-feedback stylus into forces on it, and into edits of the surface (Tamura,
// Tokuyama and Konno, section 3). Units are newtons and millimetres.
#pragma once

#include "host/modelling/sculpt/proxy.h"
#include "host/modelling/sculpt/sculptor.h"

namespace kigata {

/// How the surface feels.
struct HapticSettings {
  double stiffness = 0.5;       ///< In N/mm: of the spring from the stylus to its proxy on the surface.
  double friction = 0;          ///< Coulomb's coefficient.
  double force_limit = 3;       ///< No force is larger than this.
  double drag_stiffness = 0.1;  ///< In N/mm: of the spring that pulls back during a drag.
};

enum class Touch : uint8_t { free, touching, dragging };

/// What a device should do after one step: exert `force`, and show the stylus at `proxy`.
struct StylusAnswer {
  Vec3d force{};
  Vec3d proxy{};
  Touch touch = Touch::free;
};

/// Pressing the button on the surface takes hold of it, and letting go makes the edit.
class Stylus {
 public:
  /// `sculptor` must outlive the stylus, and must not be edited otherwise meanwhile.
  Stylus(Sculptor& sculptor, HapticSettings feel)
      : sculptor_(sculptor), feel_(feel), proxy_(sculptor.cage(), feel.friction) {}

  /// Answers one sample of the device. `seconds` must never decrease. Only the step that releases a drag
  /// takes long: it makes the edit, and throws as `Sculptor::edit` does.
  StylusAnswer step(double seconds, Vec3d position, bool is_pressed);

  /// Abandons the drag if there is one, and otherwise takes back the last edit.
  void undo();

  const Residual& largest_residual() const { return residual_; }

 private:
  struct Drag {
    Vec3d proxy, stylus, force;  ///< As they were when the button went down.
  };

  Vec3d limited(Vec3d force) const;
  void let_go(Vec3d position);

  Sculptor& sculptor_;
  HapticSettings feel_;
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
