#include "bench/arguments.h"
#include "host/formats/meshes/read_mesh.h"
#include "host/geometry/section/sections.h"
#include "kernels/backend/cpu_backend.h"

namespace kigata::bench {
namespace {

/// With the loops put in order and measured, which the peer does not do.
void sections(benchmark::State& state) {
  Feedback feedback;
  const Mesh mesh = read_mesh(arguments().input, feedback);
  const Box box = bounding_box(mesh.points);
  std::vector<Plane> planes;
  planes.reserve(static_cast<size_t>(arguments().number));
  for (int i = 0; i < arguments().number; ++i)
    planes.push_back({{0, 0, 1}, box.low.z + (box.high.z - box.low.z) * (i + 0.5) / arguments().number});
  for ([[maybe_unused]] auto run : state) benchmark::DoNotOptimize(cut_sections(mesh, planes, cpu_backend()));
}

BENCHMARK(sections)->Name("section/kigata")->Apply(one_run_each);

}  // namespace
}  // namespace kigata::bench
