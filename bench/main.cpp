#include <tbb/global_control.h>

#include <cstdio>

#include "bench/arguments.h"
#include "host/formats/meshes/write_mesh.h"
#include "host/formats/volumes/open_volume.h"

namespace kigata::bench {
namespace {

Arguments& stored_arguments() {
  static Arguments stored;
  return stored;
}

}  // namespace

const Arguments& arguments() { return stored_arguments(); }

void save(const Mesh& mesh, const std::string& name) {
  Job job;
  write_mesh(mesh, arguments().input.parent_path() / (name + ".ply"), job);
}

const Volume& input_volume() {
  static const VolumePtr volume = [] {
    Feedback feedback;
    return load_volume(open_volume(arguments().input, {}, feedback).volume);
  }();
  return *volume;
}

}  // namespace kigata::bench

int main(int count, char** words) {
  benchmark::Initialize(&count, words);
  if (count != 4) {
    std::fputs("Usage: benchmarks --benchmark_filter=GROUP THREADS INPUT NUMBER\n", stderr);
    return 2;
  }
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, std::stoul(words[1]));
  kigata::bench::stored_arguments() = {words[2], std::stod(words[3])};
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
