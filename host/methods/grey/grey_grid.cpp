#include "host/methods/grey/grey_grid.h"

#include <cmath>
#include <span>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/views.h"
#include "host/methods/masks/masks.h"

namespace kigata {

float GreyGrid::interpolated(Vec3f place) const {
  const Vec3f floor{std::floor(place.x), std::floor(place.y), std::floor(place.z)};
  const Vec3f share = place - floor;
  const auto along_row = [&](int32_t row, int32_t slice) {
    const VoxelIndex first = floor.as<int32_t>() + VoxelIndex{0, row, slice};
    return at(first) * (1 - share.x) + at(first + VoxelIndex{1, 0, 0}) * share.x;
  };
  const auto in_slice = [&](int32_t slice) {
    return along_row(0, slice) * (1 - share.y) + along_row(1, slice) * share.y;
  };
  return in_slice(0) * (1 - share.z) + in_slice(1) * share.z;
}

GreyGrid load_grey_grid(const VolumePtr& volume, std::string_view option, Job& job) {
  const size_t voxels = volume->geometry().size.voxels();
  if (voxels * sizeof(float) > job.memory / 2) {
    throw InputError("{} needs {} of memory for this volume. Raise --memory, or give --crop.", option,
                     describe_byte_count(2 * voxels * sizeof(float)));
  }
  const Feedback::Timer timer(job.feedback, "read");
  GreyGrid grid{volume->geometry(), HostBuffer<float>(voxels)};
  real_view(volume)->read(0, std::as_writable_bytes(std::span<float>(grid.values)));
  return grid;
}

VolumePtr as_volume(const GreyGrid& grid) {
  return volume_in_memory({.geometry = grid.geometry, .type = VoxelType::float32},
                          {grid.values.storage(), grid.values.size() * sizeof(float)});
}

HostBuffer<VoxelIndex> voxels_of(const BitMask& mask) {
  HostBuffer<VoxelIndex> voxels(count_voxels(mask));
  size_t count = 0;
  for (const Run& run : runs_of(mask)) {
    for (int32_t i = 0; i < run.length; ++i) voxels[count++] = {run.column + i, run.row, run.slice};
  }
  return voxels;
}

}  // namespace kigata
