// The way back from a mesh to a label map, on the grid of a given volume.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"
#include "host/geometry/volume/labels.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// The voxels of `like` whose centres lie inside `mesh`, which is in millimetres, and in LPS unless it is
/// marked as RAS. The grid may be tilted or uneven.
///
/// Each part becomes a label with the part's name and colour. Its value is that of the segment of the same
/// name in `like`, or N for a part called "label N", or else the lowest that is free. A mesh without parts
/// gives a mask of 0 and 1. Warns of parts that overlap, reach beyond the grid or hold no voxel's centre.
/// Throws InputError if the mesh is not closed, or holds no voxel at all.
VolumePtr voxelize(const Mesh& mesh, const VolumeHeader& like, Feedback& feedback);

/// The voxels whose centres lie inside a closed mesh that is in the same space as `geometry`.
Runs voxels_inside(const Mesh& solid, const Geometry& geometry);

}  // namespace kigata
