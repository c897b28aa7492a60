// How much of the meshing of a compressed volume is hidden behind its decoding.
#include "bench/arguments.h"
#include "host/formats/volumes/open_volume.h"
#include "host/geometry/volume/slabs.h"
#include "host/methods/surface/extract.h"

namespace kigata::bench {
namespace {

void mesh_and_discard(const VolumePtr& volume, Job& job) {
  stream_surface({volume, volume->header().rescale.stored(arguments().number)}, job, [](const MeshPiece&) {});
}

/// Times `work` on the input, opened afresh for each run.
void on_opened_input(benchmark::State& state, void (*work)(const VolumePtr&, Job&)) {
  Job job;
  const VolumePtr volume = open_volume(arguments().input, {}, job.feedback).volume;
  for ([[maybe_unused]] auto run : state) work(volume, job);
}

void decode_and_discard(const VolumePtr& volume, Job& job) {
  for_each_slab(*volume, SlabOverlap::none, job, "", [](const Slab&) {});
}

void mesh_from_memory(benchmark::State& state) {
  Job job;
  const VolumePtr volume = volume_in_memory(
      input_volume().header(), input_volume().voxels()->share(0, input_volume().header().bytes()));
  for ([[maybe_unused]] auto run : state) mesh_and_discard(volume, job);
}

BENCHMARK_CAPTURE(on_opened_input, alone, decode_and_discard)->Name("decode/alone")->Apply(one_run_each);
BENCHMARK(mesh_from_memory)->Name("decode/meshing")->Apply(one_run_each);
BENCHMARK_CAPTURE(on_opened_input, both, mesh_and_discard)->Name("decode/both")->Apply(one_run_each);

}  // namespace
}  // namespace kigata::bench
