// The frame's own coordinates are the head's before tilting: x to the wearer's left, y back and z up, in mm,
// from the middle between the lenses.
#pragma once

#include "host/glasses/frame/lens.h"
#include "host/glasses/frame/tube.h"

namespace kigata {

/// All that does not depend on the skin. Tubes are the left ones.
struct Front {
  Tube rim, bridge;
  Tube end_piece;  ///< From the rim out and back to the hinge.
  Vec3d pad_root;  ///< In the rim, beside the nose.

  std::array<Mesh, 2> lenses;  ///< The left first.
  std::array<double, 2> lens_thicknesses;
  Vec3d back_vertex;           ///< Of the left lens.
  std::vector<Vec3d> outline;  ///< Of the left lens to the bottom of its groove, flat, from its box's middle.
};

/// The lenses' optical axes are `pupil_distance` apart. The hinges reach out to `half_width`, within reason.
Front make_front(const Design& design, const FrameSize& size, double pupil_distance, double half_width);

/// The size that puts the lenses' middles before the pupils, as in the paper, or beside them by the
/// decentration.
FrameSize size_for(const Shape& shape, double pupil_distance);

}  // namespace kigata
