#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "bench/arguments.h"
#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"
#include "kernels/core/parallel.h"

namespace kigata::bench {
namespace {

BitMask input_mask() {
  const Volume& volume = input_volume();
  const Backend& cpu = cpu_backend();
  const DeviceVoxels voxels{cpu.upload(*volume.voxels()), volume.header().type, volume.geometry().size};
  return download(cpu, cpu.threshold(voxels, volume.header().rescale.stored(arguments().number), HUGE_VAL));
}

void mask_threshold(benchmark::State& state) {
  input_volume();
  for ([[maybe_unused]] auto run : state) benchmark::DoNotOptimize(input_mask().words.data());
}

/// A label for every voxel, which is what SimpleITK gives. Kigata itself goes on with the runs.
HostBuffer<uint32_t> label_image(const MaskComponents& components, GridSize size) {
  HostBuffer<uint32_t> image(size.voxels());
  parallel_for(MaskLayout{size}.rows(), [&](size_t row) {
    std::fill_n(&image[row * size.x], size.x, 0);
    for (uint32_t i = components.row_starts[row]; i < components.row_starts[row + 1]; ++i) {
      const Run run = components.runs[i];
      std::fill_n(&image[row * size.x + run.column], run.length, components.labels[i] + 1);
    }
  });
  return image;
}

void mask_components(benchmark::State& state, bool wants_image) {
  const BitMask mask = input_mask();
  Job job;
  for ([[maybe_unused]] auto run : state) {
    const MaskComponents components = find_components(mask, Connectivity::faces, job);
    if (wants_image) benchmark::DoNotOptimize(label_image(components, mask.size).data());
    state.counters["count"] = components.count;
  }
}

void mask_dilation(benchmark::State& state) {
  const BitMask mask = input_mask();
  Job job;
  // SimpleITK's ball of radius 2 has the voxels within 2.5 of its centre.
  for ([[maybe_unused]] auto run : state)
    benchmark::DoNotOptimize(dilated(mask, 2.5, {1, 1, 1}, job).words.data());
}

void mask_distances(benchmark::State& state) {
  const BitMask mask = input_mask();
  Job job;
  HostBuffer<float> distances;
  for ([[maybe_unused]] auto run : state)
    distances = squared_distances(mask, voxel_spacing(input_volume().geometry()), job);
  state.counters["greatest"] = std::ranges::max(distances);
}

BENCHMARK(mask_threshold)->Name("masks/threshold")->Apply(one_run_each);
BENCHMARK_CAPTURE(mask_components, runs, false)->Name("masks/runs")->Apply(one_run_each);
BENCHMARK_CAPTURE(mask_components, image, true)->Name("masks/components")->Apply(one_run_each);
BENCHMARK(mask_dilation)->Name("masks/dilation")->Apply(one_run_each);
BENCHMARK(mask_distances)->Name("masks/distances")->Apply(one_run_each);

}  // namespace
}  // namespace kigata::bench
