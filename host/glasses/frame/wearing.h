// Puts a design on a head, and measures how it fits. Lengths are in mm.
#pragma once

#include "host/glasses/frame/front.h"
#include "host/glasses/head/head.h"

namespace kigata {

/// The rigid move from the frame's own coordinates (see front.h) to the head frame: a tilt about the x axis,
/// and then a shift.
struct Placement {
  Vec3d shift{};
  double tilt = 0;  ///< In radians; the top leans forward.

  /// Applies the tilt alone, as a direction or a normal needs.
  Vec3d rotate(Vec3d direction) const {
    return {direction.x, direction.y * std::cos(tilt) - direction.z * std::sin(tilt),
            direction.y * std::sin(tilt) + direction.z * std::cos(tilt)};
  }
  Vec3d operator()(Vec3d point) const { return shift + rotate(point); }
  Placement inverse() const { return {Placement{{}, -tilt}.rotate(-shift), -tilt}; }
};

/// Returns the tube, or the mesh with its normals, moved by `placement`.
Tube placed(Tube tube, const Placement& placement);
Mesh placed(const Mesh& mesh, const Placement& placement);

/// A frame that has been fitted to one head. Its parts are in the frame's own coordinates, and of each pair
/// the left is first.
struct Glasses {
  FrameSize size;
  Front front;
  std::array<Tube, 2> rims, end_pieces, arms, pads, pad_stems;
  Placement placement;

  /// Every tube but the arms.
  std::vector<Tube> front_tubes() const;
  std::vector<Tube> all_tubes() const;
};

/// Sizes the design for the head, places its front before the eyes, lays the pads on the nose and bends the
/// arms round the head. A stock size keeps its front and the length of its arms. A frame that cannot clear
/// the skin is still returned, and `measure_fit` shows it. Throws InputError if a prescription is too strong
/// for the size.
Glasses fit_glasses(const Design& design, const Head& head);

/// How a frame sits. Of each pair the left is first. A clearance is the least distance from a part to the
/// skin, and is negative if the part enters it.
struct FitMeasures {
  double vertex_distance;  ///< From the left eye to its lens's back vertex, along y.
  std::array<double, 2> temple_lengths;
  /// Clearances. An arm is split midway between its hinge and the ear into the part at the temple and the
  /// part at the ear; a part that is empty has NaN.
  std::array<double, 2> pads, temples, ears;
  double rims, bridge, lenses;  ///< Clearances.
};

FitMeasures measure_fit(const Glasses& glasses, const Head& head);

/// The least signed distance from any vertex of `mesh` to the skin. The mesh must be in the head frame, and
/// not empty.
double clearance_of(const Mesh& mesh, const Skin& skin);

}  // namespace kigata
