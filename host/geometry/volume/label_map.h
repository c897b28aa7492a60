// Makes one label map of structures that were found apart, such as the masks in a folder or the parts of a
// mesh. It keeps them as runs, so it takes little memory however large the grid is.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "host/geometry/volume/labels.h"

namespace kigata {

struct Structure {
  Segment segment;  ///< Its value is positive, and below 2^31.
  Runs runs;
};

/// The number of voxels that two structures share, by their indices, the lower first. Only pairs that
/// overlap.
std::map<std::pair<size_t, size_t>, uint64_t> find_overlaps(std::span<const Structure> structures);

/// Puts each structure in the first layer in which it overlaps no earlier one.
void separate_into_layers(std::span<Structure> structures);

/// A volume of the smallest type that holds the values. Where structures of one layer overlap, the smaller
/// has the voxel, so that a tumour shows within its organ.
VolumePtr label_map_of(std::vector<Structure> structures, Geometry geometry);

}  // namespace kigata
