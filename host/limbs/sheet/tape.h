// Measures the fitted mesh as a tape would, but only where the scan bears it out. All is in millimetres.
#pragma once

#include "host/geometry/mesh/point_search.h"
#include "host/geometry/section/sections.h"
#include "host/limbs/fit/fitted_body.h"

namespace kigata::limbs {

/// One turn of a tape round the body.
struct Turn {
  SectionLoop loop;
  std::string withheld;     ///< Why it was not measured; empty if it was.
  double uncertainty = 0;   ///< The standard deviation of its girth, from noise and from what was not seen.
  bool is_spoiled = false;  ///< The scan shows something there, but it is not skin.

  bool is_measured() const { return withheld.empty(); }
  std::optional<double> girth() const { return is_measured() ? std::optional(loop.girth) : std::nullopt; }
  std::optional<double> area() const {
    return is_measured() ? std::optional(std::abs(loop.area)) : std::nullopt;
  }
};

class Tape {
 public:
  /// The body must outlive it.
  explicit Tape(const FittedBody& body);

  /// The limb must have been fitted.
  const Mesh& mesh(const Limb& limb) const;

  /// Square to the limb's axis, at places along it.
  std::vector<Turn> square_turns(const Limb& limb, std::span<const double> places) const;
  /// Round a standing leg, or round the trunk, at heights over the floor.
  std::vector<Turn> level_turns(const Limb& leg, std::span<const double> heights) const;
  std::vector<Turn> trunk_turns(std::span<const double> heights) const;
  /// Round a foot or a hand, whose underside need not have been seen.
  Turn extremity_turn(const Limb& limb, Vec3d through, Vec3d normal) const;
  /// From the crotch up the front or the back to a height. Its `perimeter` is the length of a taut tape.
  Turn rise(bool is_in_front, double height) const;

  /// For each point, how far the scan's surface is; nothing where the scan has no points.
  std::vector<std::optional<float>> residuals(const Points& points) const;

 private:
  struct Wanted {
    Plane plane;
    Vec3d near;  ///< The middle of the loop that is meant.
  };

  std::vector<Turn> turns(const Mesh& mesh, std::span<const Wanted> wanted) const;
  Turn judged(SectionLoop loop, Vec3d normal, double least_coverage) const;

  const FittedBody& body_;
  std::vector<Mesh> parts_;
  PointSearch scan_;
  float reach_;  ///< How far a surface that was scanned can be from its nearest point.
};

}  // namespace kigata::limbs
