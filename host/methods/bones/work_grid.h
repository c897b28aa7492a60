// The grid on which bones are found: the CT in cubes of one fixed size. So every constant of the method means
// the same on every scan, fine scans lose their noise, and the work depends on the field of view alone.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"
#include "kernels/core/host_buffer.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// The side of a cube in millimetres: about the width of a narrow joint space.
inline constexpr double work_step = 1.5;
inline constexpr Vec3d work_spacing{work_step, work_step, work_step};
inline constexpr double work_voxel_volume = work_step * work_step * work_step;

/// Air is raised to this many Hounsfield units: below any fat, yet too near it to hide a thin wall.
inline constexpr int16_t work_air = -200;

using Voxel = Vec3<int>;

/// Its axes are the CT's columns, rows and slices, so a tilted stack stays sheared.
struct WorkGrid {
  GridSize size;
  HostBuffer<int16_t> values;  ///< Hounsfield units, with x fastest.

  /// Where each column, row and slice of the CT lies on this grid's axes, in rising order.
  std::array<std::vector<double>, 3> places;

  bool contains(Voxel at) const {
    const Vec3<uint32_t> place = at.as<uint32_t>();
    return place.x < size.x && place.y < size.y && place.z < size.z;
  }

  uint32_t index(Voxel at) const {
    const Vec3<uint32_t> place = at.as<uint32_t>();
    return (place.z * size.y + place.y) * size.x + place.x;
  }

  Voxel voxel(uint32_t at) const {
    return Vec3<uint32_t>{at % size.x, at / size.x % size.y, at / size.x / size.y}.as<int>();
  }

  /// Air outside the grid.
  int16_t value(Voxel at) const { return contains(at) ? values[index(at)] : work_air; }

  /// The cube that holds a voxel of the CT.
  Voxel cube_of(Vec3<uint32_t> ct_voxel) const;

  /// The voxel of the CT at the centre of a cube.
  Vec3<uint32_t> ct_voxel_of(Voxel cube) const;
};

/// Resamples a CT in Hounsfield units with Catmull-Rom splines, widened where its voxels are finer than the
/// cubes. Throws InputError if the field of view is too large for the machine's memory.
WorkGrid make_work_grid(Volume& ct, Job& job);

/// Calls `visit(voxel)` for every voxel of `mask`, in the order in which they are stored.
template <class Visit>
void for_each_voxel(const BitMask& mask, const Visit& visit) {
  for (uint32_t z = 0; z < mask.size.z; ++z) {
    for (uint32_t y = 0; y < mask.size.y; ++y) {
      for (uint32_t word = 0; word < mask.layout().row_words(); ++word) {
        for (uint64_t bits = mask.row(y, z)[word]; bits != 0; bits &= bits - 1)
          visit(Vec3<uint32_t>{64 * word + lowest_bit(bits), y, z}.as<int>());
      }
    }
  }
}

/// False outside the mask's grid.
inline bool has_voxel(const BitMask& mask, Voxel at) {
  const auto [x, y, z] = at.as<uint32_t>();
  return x < mask.size.x && y < mask.size.y && z < mask.size.z && mask.contains(x, y, z);
}

inline void add_voxel(BitMask& mask, Voxel at) {
  const auto [x, y, z] = at.as<uint32_t>();
  mask.insert(x, y, z);
}

inline Voxel nearest_voxel(Vec3d at) {
  return Vec3d{std::floor(at.x + 0.5), std::floor(at.y + 0.5), std::floor(at.z + 0.5)}.as<int>();
}

inline Voxel corner_of(GridSize size) { return Vec3<uint32_t>{size.x, size.y, size.z}.as<int>(); }

inline GridSize size_to(Voxel corner) {
  const auto [x, y, z] = corner.as<uint32_t>();
  return {x, y, z};
}

inline constexpr std::array<Voxel, 6> face_steps{
    {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}};

}  // namespace kigata
