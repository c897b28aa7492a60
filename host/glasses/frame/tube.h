// Tubes of bicubic Bezier patches, the unit that every part of a frame is made of (Ogihara and Kato, section
// 3.2).
#pragma once

#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// One row of a tube's control points, given as an oval: its centre, and its two half-axes as vectors.
struct TubeRing {
  Vec3d centre, across, through;
};

/// A chain of segments, each of two patches. Four rings control a segment, and the fourth also starts the
/// next, so there must be 3n + 1 rings. Two segments join with C1 continuity if the ring that they share is
/// the mean of its neighbours.
struct Tube {
  std::vector<TubeRing> rings;
  bool is_loop = false;  ///< The last ring repeats the first. Otherwise each end gets a cap.
  double dome = 0;  ///< How far the caps' inner control points stand out, as a share of the tube's thickness.
};

/// Appends the tube to `network` as a closed shell that faces outwards. The two patches of each segment come
/// first, with u along the tube, and then the caps.
void add_tube(const Tube& tube, PatchNetwork& network);

/// Tessellates the tubes with `segments` along each patch edge. Each is a shell of its own: tubes that
/// overlap are not united.
Mesh mesh_of(std::span<const Tube> tubes, uint32_t segments);

/// Reflects a tube in the plane x = 0, which makes a right part of a left one.
Tube mirrored(Tube tube);

/// The tube with flat caps that `ring` sweeps as it moves by `axis`.
Tube straight_tube(const TubeRing& ring, Vec3d axis);

}  // namespace kigata
