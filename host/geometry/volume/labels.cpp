#include "host/geometry/volume/labels.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/geometry/volume/slabs.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

struct LabelledRun {
  int64_t label;
  Run run;
};

/// Labels that were stored as floats, or with a rescale, may be a little off their whole number.
int64_t label_of(double value) {
  constexpr double largest_exact = 9e15;
  if (std::isnan(value)) return 0;
  if (!(std::abs(value) < largest_exact) || std::abs(value - std::round(value)) > 1e-3) {
    throw InputError("this is not a label map: it holds the value {:.6g}. Use --iso for grey values.", value);
  }
  return std::llround(value);
}

template <class T>
std::vector<LabelledRun> runs_in_slice(std::span<const T> values, const VolumeHeader& header, uint32_t slice,
                                       std::optional<int64_t> only) {
  const GridSize size = header.geometry.size;
  std::vector<LabelledRun> runs;
  for (uint32_t row = 0; row < size.y; ++row) {
    const T* const first = &values[size_t{row} * size.x];
    for (const T* start = first; start != first + size.x;) {
      const T* const end = std::find_if(start + 1, first + size.x, [&](T value) { return value != *start; });
      const int64_t label = label_of(header.rescale.real(*start));
      if (only ? label == *only : label != 0) {
        runs.push_back({label,
                        {static_cast<uint16_t>(slice), static_cast<uint16_t>(row),
                         static_cast<uint16_t>(start - first), static_cast<uint16_t>(end - start)}});
      }
      start = end;
    }
  }
  return runs;
}

class Mask final : public Volume {
 public:
  Mask(Runs runs, const Geometry& geometry, VoxelBox box)
      : Volume({.geometry = cropped(geometry, box), .type = VoxelType::uint8}),
        runs_(std::move(runs)),
        first_(box.first) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    std::ranges::fill(slices, std::byte{0});
    const GridSize size = geometry().size;
    auto run = std::ranges::lower_bound(runs_, first_.z + first, {}, &Run::slice);
    for (; run != runs_.end(); ++run) {
      const size_t at = (run->slice - first_.z - first) * size.slice_voxels() +
                        size_t{run->row - first_.y} * size.x + (run->column - first_.x);
      if (at >= slices.size()) break;
      std::fill_n(&slices[at], run->length, std::byte{1});
    }
  }

 private:
  Runs runs_;
  GridSize first_;
};

}  // namespace

std::map<int64_t, Runs> find_label_runs(Volume& volume, std::optional<int64_t> only, Job& job) {
  std::map<int64_t, Runs> labels;
  uint64_t run_count = 0;
  const auto keep = [&](const std::vector<LabelledRun>& found) {
    for (const auto& [label, run] : found) labels[label].push_back(run);
    run_count += found.size();
    if (labels.size() > max_labels) {
      throw InputError("this is not a label map: it holds more than {} values. Use --iso for grey values.",
                       max_labels);
    }
    if (4 * run_count * sizeof(Run) > job.memory) {
      throw InputError(
          "the labels are too intricate for {} of memory. Raise --memory, or take one label at a time.",
          describe_byte_count(job.memory));
    }
  };
  for_each_slab(volume, SlabOverlap::none, job, "Finding labels", [&](const Slab& slab) {
    // A few slices at a time, so that grey values are refused before their runs fill the memory.
    for (size_t first = 0; first < slab.count; first += 2 * thread_count()) {
      std::vector<std::vector<LabelledRun>> found(std::min(2 * thread_count(), slab.count - first));
      parallel_tasks(found.size(), [&](size_t i) {
        const Slab slice = slab.part(static_cast<uint32_t>(first + i), 1);
        found[i] = visit_voxel_type(volume.header().type, [&](auto zero) {
          return runs_in_slice(voxels_as<decltype(zero)>(slice.voxels), volume.header(), slice.first, only);
        });
      });
      std::ranges::for_each(found, keep);
    }
  });
  return labels;
}

std::optional<Runs> find_mask_runs(Volume& volume) {
  const VolumeHeader& header = volume.header();
  HostBuffer<std::byte> voxels(header.slice_bytes());
  Runs runs;
  int64_t inside = 0;
  for (uint32_t slice = 0; slice < header.geometry.size.z; ++slice) {
    volume.read(slice, voxels);
    const std::vector<LabelledRun> found = visit_voxel_type(header.type, [&](auto zero) {
      return runs_in_slice(voxels_as<decltype(zero)>(voxels), header, slice, std::nullopt);
    });
    for (const auto& [label, run] : found) {
      if (label < 0 || (inside != 0 && label != inside)) return std::nullopt;
      inside = label;
      runs.push_back(run);
    }
  }
  return runs;
}

VolumePtr mask_of(Runs runs, const Geometry& geometry) {
  const VoxelBox box = box_round(runs, geometry.size, 1);
  return std::make_shared<Mask>(std::move(runs), geometry, box);
}

double volume_of(const Runs& runs, const Geometry& geometry) {
  double total = 0;
  for (const Run& run : runs) total += run.length * geometry.voxel_volume(run.slice);
  return total;
}

VoxelBox box_round(const Runs& runs, GridSize size, uint32_t margin) {
  const Vec3<uint32_t> whole{size.x, size.y, size.z};
  const Vec3<uint32_t> spare{margin, margin, margin};
  Vec3<uint32_t> first = whole;
  Vec3<uint32_t> end{};
  for (const Run run : runs) {
    const Vec3<uint32_t> start{run.column, run.row, run.slice};
    first = min(first, start);
    end = max(end, start + Vec3<uint32_t>{run.length, 1, 1});
  }
  first -= min(first, spare);
  const Vec3<uint32_t> sides = min(end + spare, whole) - first;
  return {{first.x, first.y, first.z}, {sides.x, sides.y, sides.z}};
}

}  // namespace kigata
