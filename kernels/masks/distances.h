// The exact Euclidean distance transform for any device, with a thread for each line of voxels. Across the
// slices, the distance is found by counting up and down. distance_line.h then adds the other two axes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "kernels/core/launcher.h"
#include "kernels/masks/bit_mask.h"
#include "kernels/masks/distance_line.h"

namespace kigata::masks {

/// For each voxel, counts the slices down to the mask.
struct CountFromBelow {
  DeviceView<const uint64_t> words;
  DeviceView<float> counts;
  MaskLayout layout;

  KIGATA_HD void operator()(size_t pixel) const {
    const uint32_t x = static_cast<uint32_t>(pixel) % layout.size.x;
    size_t word = layout.first_word(static_cast<uint32_t>(pixel) / layout.size.x, 0) + x / 64;
    float slices = no_distance;
    for (size_t voxel = pixel; voxel < counts.size(); voxel += layout.size.slice_voxels()) {
      slices = (words[word] >> x % 64 & 1) != 0 ? 0 : slices + 1;
      counts[voxel] = slices;
      word += layout.first_word(0, 1);
    }
  }
};

/// Takes the count up to the mask where that is less, and turns it into a squared distance.
struct CountFromAbove {
  DeviceView<float> distances;
  size_t slice_voxels;
  float step;

  KIGATA_HD void operator()(size_t pixel) const {
    float slices = no_distance;
    for (size_t end = distances.size(); end > 0; end -= slice_voxels) {
      float& distance = distances[end - slice_voxels + pixel];
      slices = distance < slices + 1 ? distance : slices + 1;
      distance = squared_length(slices, step);
    }
  }
};

/// Every `stride`th element of a buffer, from `first` on.
template <class T>
struct Strided {
  DeviceView<T> values;
  size_t first, stride;

  KIGATA_HD T& operator[](uint32_t index) const { return values[first + index * stride]; }
};

/// Transforms the rows, or the columns, of the slices from `first_slice` on. The lines' envelopes are
/// interleaved, so that neighbouring threads read neighbouring memory.
struct DistanceWithinSlices {
  DeviceView<float> distances;
  DeviceView<Parabola> envelopes;
  GridSize size;
  size_t first_slice, lines;
  bool is_along_rows;
  float step;

  KIGATA_HD void operator()(size_t line) const {
    const size_t start = is_along_rows ? line * size.x : line / size.x * size.slice_voxels() + line % size.x;
    transform_line(
        Strided<float>{distances, first_slice * size.slice_voxels() + start, is_along_rows ? 1 : size.x},
        is_along_rows ? size.x : size.y, step, Strided<Parabola>{envelopes, line, lines});
  }
};

template <class System>
DeviceBuffer<float> squared_distances(const Launcher<System>& launcher, const DeviceMask& mask,
                                      Vec3f spacing) {
  const GridSize size = mask.size;
  auto distances = launcher.template allocate<float>(size.voxels());
  launcher.for_each(size.slice_voxels(),
                    CountFromBelow{launcher.read(mask.words), launcher.write(distances), {size}});
  launcher.for_each(size.slice_voxels(),
                    CountFromAbove{launcher.write(distances), size.slice_voxels(), spacing.z});

  // This bounds the envelopes' memory at 256 MB, and still gives a launch 65,536 lines of a usual CT.
  constexpr size_t voxels_per_launch = size_t{1} << 25;
  const size_t batch = std::clamp<size_t>(voxels_per_launch / size.slice_voxels(), 1, size.z);
  auto envelopes = launcher.template allocate<Parabola>(batch * size.slice_voxels());
  for (size_t first = 0; first < size.z; first += batch) {
    for (const bool is_along_rows : {false, true}) {
      const float step = is_along_rows ? spacing.x : spacing.y;
      if (step == no_distance) continue;
      const size_t lines = std::min(batch, size.z - first) * (is_along_rows ? size.y : size.x);
      launcher.for_each(lines, DistanceWithinSlices{launcher.write(distances), launcher.write(envelopes),
                                                    size, first, lines, is_along_rows, step});
    }
  }
  return distances;
}

}  // namespace kigata::masks
