// Labels that do not overlap, on one grid, to be had a slice at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/geometry/volume/geometry.h"
#include "host/geometry/volume/labels.h"

namespace kigata {

/// The labels are numbered from 1, and 0 is the background.
struct LabelGrid {
  Geometry geometry;
  size_t label_count = 0;

  /// Writes all the voxels of a slice, columns fastest. Threads may call it at the same time.
  std::function<void(uint32_t slice, std::span<uint16_t> voxels)> paint;
};

/// Label i + 1 has the runs `*labels[i]`, which must not be empty, and must outlive the result. The grid is
/// the part of `geometry` that holds them, with a voxel to spare.
LabelGrid label_grid_of(std::vector<const Runs*> labels, const Geometry& geometry);

}  // namespace kigata
