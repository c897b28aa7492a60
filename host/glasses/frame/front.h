// The front of a frame: its rims, bridge, end pieces and lenses.
//
// The frame's own coordinates are in mm from midway between the lenses: x to the wearer's left, y back and z
// up. They are parallel to the head's until the frame is tilted.
#pragma once

#include "host/glasses/frame/lens.h"
#include "host/glasses/frame/tube.h"

namespace kigata {

/// The parts that need not be fitted to the skin, in the frame's own coordinates. The rim, the end piece and
/// the pad's root are the left ones; the right ones are their mirror images.
struct Front {
  Tube rim, bridge;
  Tube end_piece;  ///< From the rim out and back to the hinge.
  Vec3d pad_root;  ///< Where the nose pad's stem leaves the rim's centre line.

  std::array<Mesh, 2> lenses;              ///< The left first.
  std::array<double, 2> lens_thicknesses;  ///< On the optical axes.
  Vec3d back_vertex;                       ///< Where the left lens's optical axis leaves its back surface.
  /// The left lens's outline at the tip of its bevel, in the plane y = 0, from the centre of its box.
  std::vector<Vec3d> outline;
};

/// Builds the front of a design at a size. Distances are in mm. Before the wrap, the lenses' optical axes are
/// `pupil_distance` apart, as far as a quarter of the lens width of decentration allows. The hinges reach out
/// towards x = `half_width`, by up to 6 mm more than they must; with 0 they stay close to the rims. Throws
/// InputError if a prescription is too strong for the size.
Front make_front(const Design& design, const FrameSize& size, double pupil_distance, double half_width);

/// The made-to-measure size: the one that puts the centre of each lens before its pupil, as in the paper's
/// section 5, or outside it by the shape's decentration. The arms' length is left open.
FrameSize size_for(const Shape& shape, double pupil_distance);

}  // namespace kigata
