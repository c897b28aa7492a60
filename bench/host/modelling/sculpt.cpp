// The input is a cage, and the number the levels.
#include "host/geometry/subdivision/subdivision.h"

#include <fmt/core.h>
#include <opensubdiv/far/stencilTableFactory.h>
#include <opensubdiv/osd/cpuEvaluator.h>
#include <opensubdiv/osd/ompEvaluator.h>

#include <chrono>

#include "bench/arguments.h"
#include "host/formats/meshes/read_mesh.h"
#include "host/modelling/sculpt/sculptor.h"
#include "kernels/core/parallel.h"
#include "tests/support/open_subdiv.h"

namespace kigata::bench {
namespace {

namespace far = test::far;

Cage input_cage() {
  Feedback feedback;
  return cage_from(read_mesh(arguments().input, feedback));
}

int levels() { return static_cast<int>(arguments().number); }

/// The sum of the points' squared lengths, which does not depend on their order. It shows that both programs
/// computed the same points.
template <class PointList>
double checksum_of(const PointList& points) {
  double sum = 0;
  for (size_t i = 0; i < points.size(); ++i) sum += dot(points[i], points[i]);
  return sum;
}

/// Building the stencils is not timed, for either program.
void our_stencils(benchmark::State& state) {
  const Cage cage = input_cage();
  const Subdivision subdivision(cage, levels(), false);
  const Points points = points_from(cage.points, {});
  for ([[maybe_unused]] auto run : state) benchmark::DoNotOptimize(subdivision.evaluate(points));
  state.counters["check"] = checksum_of(subdivision.evaluate(points));
}

/// Applies `count` stencils from `first` on, with OpenSubdiv's serial evaluator or, on more threads, its
/// OpenMP one.
void apply_peer_stencils(const far::StencilTable& table, size_t first, int count, const Vec3f* source,
                         Vec3f* target) {
  namespace osd = OpenSubdiv::Osd;
  const osd::BufferDescriptor layout(0, 3, 3);
  const int* const sizes = &table.GetSizes()[first];
  if (thread_count() > 1) {
    osd::OmpEvaluator::EvalStencils(&source->x, layout, &target->x, layout, sizes, &table.GetOffsets()[first],
                                    table.GetControlIndices().data(), table.GetWeights().data(), 0, count);
    return;
  }
  // The serial one reads indices and weights in sequence, and not through the offsets.
  const int offset = table.GetOffsets()[first];
  osd::CpuEvaluator::EvalStencils(&source->x, layout, &target->x, layout, sizes, table.GetOffsets().data(),
                                  table.GetControlIndices().data() + offset,
                                  table.GetWeights().data() + offset, 0, count);
}

/// With one table for the last level, or like ours with one for each.
void peer_stencils(benchmark::State& state, bool level_by_level) {
  const Cage cage = input_cage();
  far::StencilTableFactory::Options options;
  options.generateOffsets = true;
  options.generateIntermediateLevels = level_by_level;
  options.factorizeIntermediateLevels = !level_by_level;
  const auto refiner = test::peer_refiner(cage, levels());
  const std::unique_ptr<const far::StencilTable> table(far::StencilTableFactory::Create(*refiner, options));
  std::vector<Vec3f> points(static_cast<size_t>(refiner->GetNumVerticesTotal()));
  for (size_t i = 0; i < cage.points.size(); ++i) points[i] = cage.points[i].as<float>();
  OpenSubdiv::Osd::OmpEvaluator::SetNumThreads(static_cast<int>(thread_count()));
  std::span<const Vec3f> result;
  for ([[maybe_unused]] auto run : state) {
    Vec3f* source = points.data();
    for (int level = level_by_level ? 1 : levels(), first = 0; level <= levels(); ++level) {
      Vec3f* const target = source + refiner->GetLevel(level_by_level ? level - 1 : 0).GetNumVertices();
      const int count = refiner->GetLevel(level).GetNumVertices();
      apply_peer_stencils(*table, static_cast<size_t>(first), count, source, target);
      result = {target, static_cast<size_t>(count)};
      source = target;
      first += count;
    }
    benchmark::ClobberMemory();
  }
  state.counters["check"] = checksum_of(result);
  state.SetLabel(fmt::format("OpenSubdiv {}.{}.{}", OPENSUBDIV_VERSION_MAJOR, OPENSUBDIV_VERSION_MINOR,
                             OPENSUBDIV_VERSION_PATCH));
}

std::array<Handle, 1> pull_at(const Cage& cage, size_t number, double distance) {
  const Vec3d at = cage.points[number * 7919 % cage.points.size()];
  return {{{at, at + Vec3d{distance, 0, 0}, std::nullopt}}};
}

void solve_afresh(benchmark::State& state) {
  const Cage cage = input_cage();
  for ([[maybe_unused]] auto run : state) {
    Sculptor sculptor(cage, {});
    sculptor.drag(sculptor.grab(pull_at(cage, 1, 0)), pull_at(cage, 1, sculptor.diagonal() / 100));
  }
}

/// The median and 99th percentile of `step(i)`, as counters.
void time_steps(benchmark::State& state, const std::function<void(size_t)>& step) {
  std::vector<double> times(200);
  for ([[maybe_unused]] auto run : state) {
    for (size_t i = 0; i < times.size(); ++i) {
      const auto start = std::chrono::steady_clock::now();
      step(i);
      times[i] = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
    }
  }
  std::ranges::sort(times);
  state.counters["median"] = times[100];
  state.counters["p99"] = times[197];
}

void new_handle(benchmark::State& state) {
  Sculptor sculptor(input_cage(), {});
  time_steps(state, [&](size_t i) {
    const std::array<Handle, 1> handle = pull_at(sculptor.cage(), i, sculptor.diagonal() / 1000);
    sculptor.drag(sculptor.grab(handle), handle);
  });
}

void drag_and_redraw(benchmark::State& state) {
  const Cage cage = input_cage();
  Sculptor sculptor(cage, {});
  const Subdivision subdivision(cage, 2, true);
  const Sculptor::Grab grab = sculptor.grab(pull_at(cage, 1, 0));
  time_steps(state, [&](size_t i) {
    sculptor.drag(grab, pull_at(cage, 1, sculptor.diagonal() * 1e-4 * static_cast<double>(i)));
    benchmark::DoNotOptimize(subdivision.evaluate(points_from(sculptor.cage().points, {})));
  });
}

BENCHMARK(our_stencils)->Name("stencils/kigata")->Apply(one_run_each);
BENCHMARK_CAPTURE(peer_stencils, whole, false)->Name("stencils/factorised")->Apply(one_run_each);
BENCHMARK_CAPTURE(peer_stencils, levels, true)->Name("stencils/by_level")->Apply(one_run_each);
BENCHMARK(solve_afresh)->Name("sculpt/afresh")->Apply(one_run_each);
BENCHMARK(new_handle)->Name("sculpt/handle")->Apply(one_run_each);
BENCHMARK(drag_and_redraw)->Name("sculpt/drag")->Apply(one_run_each);

}  // namespace
}  // namespace kigata::bench
