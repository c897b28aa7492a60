// Takes a solid from a label and its surface from the grey values: the label says what, and the scan where.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/methods/grey/grey_grid.h"

namespace kigata {

/// A labelled region, on the grid of a scan.
struct LabelledRegion {
  Mesh surface;    ///< The label's own, smooth and closed, in the scan's coordinates.
  BitMask voxels;  ///< The scan's voxels within it.
};

/// How far from a label's surface the true one is looked for, in millimetres, at most. The geometries are the
/// label map's and the scan's.
double edge_search_reach(const Geometry& labels, const Geometry& scan);

/// Changes `grey` so that only the region is at least `iso`, and all of it. Where the values fall through
/// `iso` near the label's surface, they stay, and so place the new surface. Elsewhere it is the label's.
/// Returns the share of the surface, from 0 to 1, that the grey values place.
double confine_to_region(GreyGrid& grey, float iso, const LabelledRegion& region, const Geometry& labels,
                         Job& job);

}  // namespace kigata
