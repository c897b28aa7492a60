#pragma once

#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// One row of a tube's control points. The section there is an oval with these half-axes.
struct TubeRing {
  Vec3d centre, across, through;
};

/// Each four rings are one bent tube of two bicubic patches, and the fourth starts the next. Two tubes join
/// C1 if the ring that they share is midway between its neighbours. A loop's last ring is its first;
/// otherwise each end gets a cap, which bulges by `dome` times the thickness.
struct Tube {
  std::vector<TubeRing> rings;
  bool is_loop = false;
  double dome = 0;
};

/// As a closed, outward shell. The two patches of each bent tube come first, with u along it.
void add_tube(const Tube& tube, PatchNetwork& network);

Mesh mesh_of(std::span<const Tube> tubes, uint32_t segments);

/// With x turned round.
Tube mirrored(Tube tube);

/// A straight one with the section of `ring`, that goes `way` from it.
Tube rod(const TubeRing& ring, Vec3d way);

}  // namespace kigata
