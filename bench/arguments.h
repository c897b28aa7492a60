// What the benchmarks of the libraries share: their command line, and how they are repeated.
#pragma once

#include <benchmark/benchmark.h>

#include <filesystem>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/volume/volume.h"

namespace kigata::bench {

/// From the command line: `benchmarks [GOOGLE BENCHMARK'S OPTIONS] THREADS INPUT NUMBER`.
struct Arguments {
  std::filesystem::path input;
  double number = 0;  ///< The iso value, or the triangle count.
};

const Arguments& arguments();

/// The input, in memory.
const Volume& input_volume();

/// As NAME.ply beside the input.
void save(const Mesh& mesh, const std::string& name);

/// Each repetition is one run, timed by the clock on the wall.
inline void one_run_each(benchmark::internal::Benchmark* settings) {
  settings->Unit(benchmark::kMillisecond)->UseRealTime()->Iterations(1);
}

}  // namespace kigata::bench
