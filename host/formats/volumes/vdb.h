// OpenVDB grids, read through a worker process.
#pragma once

#include <array>
#include <cstdint>

#include "host/base/feedback/feedback.h"
#include "host/base/files/input_file.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// The volume is the box round the grid's active voxels, as floats. Only the slab in hand is ever dense.
VolumePtr open_vdb(const InputFile& file, const VolumeReadOptions& options, Feedback& feedback);

/// What the program and the worker say to each other.
namespace vdb_wire {

enum Operation : uint8_t {
  describe_grids,  ///< Answers with a Grid for each scalar grid.
  read_slice,      ///< Answers with the floats of slice `first` of grid `file_key`.
};

/// The box of a grid's active voxels: their counts, the first one's place, and the steps between them.
struct Grid {
  std::array<char, 64> name;
  Vec3d size, origin;
  std::array<Vec3d, 3> steps;
  bool is_level_set;
};

}  // namespace vdb_wire
}  // namespace kigata
