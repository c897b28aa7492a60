// Each writes its result beside the input, as NAME.ply, for the table to judge.
#include "host/methods/simplify/simplify.h"

#include <fmt/core.h>
#include <meshoptimizer.h>

#include "bench/arguments.h"
#include "host/formats/meshes/read_mesh.h"

namespace kigata::bench {
namespace {

size_t target() { return static_cast<size_t>(arguments().number); }

/// With its checks of the input and of the result's vertices.
void ours(benchmark::State& state) {
  Feedback feedback;
  const Mesh mesh = read_mesh(arguments().input, feedback);
  Mesh result;
  for ([[maybe_unused]] auto run : state) result = simplify(mesh, {target()}, feedback);
  save(result, "kigata");
}

/// It uses one thread. Its input is laid out as it likes beforehand.
void meshoptimizer(benchmark::State& state) {
  state.SetLabel(
      fmt::format("meshoptimizer {}.{}", MESHOPTIMIZER_VERSION / 1000, MESHOPTIMIZER_VERSION % 1000 / 10));
  Feedback feedback;
  Mesh mesh = read_mesh(arguments().input, feedback);
  std::vector<Vec3f> points(mesh.points.size());
  for (size_t i = 0; i < points.size(); ++i) points[i] = mesh.points[i];
  HostBuffer<uint32_t> corners(mesh.corners.size());
  for ([[maybe_unused]] auto run : state) {
    corners.truncate(meshopt_simplify(corners.data(), mesh.corners.data(), mesh.corners.size(), &points[0].x,
                                      points.size(), sizeof(Vec3f), 3 * target(), 1, 0, nullptr));
  }
  mesh.corners = std::move(corners);
  save(mesh, "meshoptimizer");
}

BENCHMARK(ours)->Name("simplify/kigata")->Apply(one_run_each);
BENCHMARK(meshoptimizer)->Name("simplify/meshoptimizer")->Apply(one_run_each);

}  // namespace
}  // namespace kigata::bench
