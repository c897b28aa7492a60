// The connected components of the inside and the outside of an iso-value, and how they nest. They tell the
// shells of the surface before it has a triangle.
#pragma once

#include <cstdint>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"
#include "kernels/masks/slice_regions.h"

namespace kigata {

/// A solid or a cavity. One shell of the surface parts it from the component round it.
struct VoxelComponent {
  double volume = 0;    ///< The space that its own voxels fill, in cubic millimetres.
  int64_t faces = 0;    ///< Of its voxels, on its own shell and on those of the components within it.
  uint32_t parent = 0;  ///< The component round it, which has the other sign and a lower number.
  bool is_inside = false;
};

struct VoxelComponents {
  /// Component 0 is the outside all round the volume. It has no shell, and its figures mean nothing.
  std::vector<VoxelComponent> components;
  std::vector<masks::SliceRuns> slices;  ///< Their labels are components.
};

/// Reads the volume once. A voxel is inside if its stored value is at least `stored_iso`. Throws InputError
/// as soon as the runs and components outgrow half the job's memory.
VoxelComponents find_voxel_components(Volume& volume, double stored_iso, Job& job);

/// Appends, for each vertex that the polygonizer makes in a layer of cells, the component whose shell it is
/// on. Layer z lies under slice z, and there is one more above the last.
void append_vertex_components(const VoxelComponents& found, GridSize size, uint32_t layer,
                              std::vector<uint32_t>& components);

}  // namespace kigata
