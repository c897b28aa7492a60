#include "host/methods/surface/smooth_stream.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <vector>

#include "host/geometry/rays/crossings.h"
#include "host/methods/surface/smooth.h"
#include "host/methods/surface/surface_layers.h"
#include "host/methods/walls/smooth_walls.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

/// The surface at 1, from slabs of `layers` layers each.
MeshStream in_slabs(const VolumePtr& volume, uint32_t layers) {
  return [=](const PieceSink& sink) {
    const Geometry& geometry = volume->geometry();
    const Backend& cpu = cpu_backend();
    const size_t slice_bytes = volume->header().slice_bytes();
    for (uint32_t first = 0; first == 0 || first + 1 < geometry.size.z; first += layers) {
      const uint32_t count = std::min(layers + 1, geometry.size.z - first);
      const DeviceSurface surface =
          cpu.extract_surface({cpu.upload(volume->voxels()->share(first * slice_bytes, count * slice_bytes)),
                               volume->header().type,
                               {geometry.size.x, geometry.size.y, count},
                               place_slab(geometry, first, count, vertex_margin(geometry)),
                               1,
                               first == 0,
                               first + count == geometry.size.z},
                              max_triangles_in_memory);
      sink({{download(cpu, surface.mesh.points), cpu.download(surface.mesh.corners)},
            surface.shared_vertices});
    }
  };
}

struct Streamed {
  Mesh mesh;
  SmoothedTotals totals;
  std::vector<size_t> piece_sizes;
};

Streamed smoothed_in_slabs(const VolumePtr& volume, uint32_t layers, const StreamSmoothing& how, Job& job) {
  Streamed result;
  std::vector<Vec3f> shared;
  const auto stream = [&](const PieceSink& sink) {
    result.totals =
        smooth_stream(in_slabs(volume, layers), volume->geometry(), how, job, [&](MeshPiece piece) {
          const Points& points = piece.mesh.points;
          for (size_t i = 0; i < shared.size(); ++i) EXPECT_EQ(points[i], shared[i]);
          shared.clear();
          for (size_t i = piece.own_vertices(); i < points.size(); ++i) shared.push_back(points[i]);
          result.piece_sizes.push_back(piece.mesh.triangle_count());
          sink(std::move(piece));
        });
  };
  result.mesh = collect(stream, UINT64_MAX);
  return result;
}

/// Grey noise, whose sheets come close enough for smoothing to push them through each other. Some slices in
/// the middle are empty.
VolumePtr tall_noise(uint32_t slices) {
  const Geometry geometry = centred_grid({10, 10, slices});
  std::mt19937 random(7);
  std::vector<double> values(geometry.size.voxels());
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = i / 400 == slices / 8 ? 0 : std::pow(static_cast<double>(random() % 1000) / 500, 3);
  return volume_of(geometry, VoxelType::float32, values);
}

RC_GTEST_PROP(SurfaceLayers, AreThePiecesOfSlabsOneLayerThick, ()) {
  const VolumePtr volume = any_volume();
  const auto layers_from_slabs_of = [&](uint32_t thickness) {
    std::vector<std::pair<size_t, uint32_t>> sizes;
    LayerCutter cutter(volume->geometry());
    in_slabs(volume, thickness)([&](const MeshPiece& piece) {
      cutter.cut(piece, [&](const SurfaceLayer& layer) {
        sizes.emplace_back(layer.piece.mesh.triangle_count(), layer.piece.shared_vertices);
      });
    });
    return sizes;
  };
  RC_ASSERT(layers_from_slabs_of(100) == layers_from_slabs_of(1));
}

RC_GTEST_PROP(SmoothStream, EqualsSmoothingTheWholeMesh, ()) {
  Job job;
  const VolumePtr volume = any_volume();
  const Streamed streamed =
      smoothed_in_slabs(volume, 1 + any_below(6), {.rounds = 7, .piece_triangles = any_below(3000)}, job);
  Mesh whole = surface_of(*volume, 1);
  RC_ASSERT(std::abs(streamed.totals.before.area / measure(whole).area - 1) < 1e-9);
  whole.points = smoothed_points(whole, voxel_smoothing(volume->geometry(), 7), job);
  RC_ASSERT(are_identical(streamed.mesh, whole));
  RC_ASSERT(std::abs(streamed.totals.after.volume - measure(whole).volume) < 1e-6);
}

TEST(SmoothStream, LeavesNoCrossingsWhateverTheSlabsAndThreads) {
  const VolumePtr volume = tall_noise(200);
  Job job;
  job.memory = 8 << 20;
  ASSERT_GT(count_crossing_triangles(smoothed_in_slabs(volume, 50, {}, job).mesh), 20);
  const StreamSmoothing how{.undoes_crossings = true, .piece_triangles = 1500};
  const Streamed streamed = smoothed_in_slabs(volume, 3, how, job);
  EXPECT_GT(streamed.piece_sizes.size(), 20);
  EXPECT_EQ(streamed.totals.crossings_left, 0);
  EXPECT_EQ(count_crossing_triangles(streamed.mesh), 0);
  EXPECT_LT(streamed.totals.after.area, 0.95 * streamed.totals.before.area);

  Job roomy;
  const Streamed other = with_threads(1, [&] { return smoothed_in_slabs(volume, 1000, how, roomy); });
  EXPECT_TRUE(are_identical(other.mesh, streamed.mesh));
  EXPECT_EQ(other.piece_sizes, streamed.piece_sizes);
}

TEST(SmoothStream, GivesAFileTheSameSurfaceInLittleMemory) {
  const Level level{tall_noise(400), 1};
  Job job;
  const Mesh whole =
      smooth_voxel_surface(extract_surface(level, {}, job), level.volume->geometry(), 5, std::nullopt, job);
  job.memory = 64 * whole.triangle_count();
  const auto stream = [&](const PieceSink& sink) { stream_smooth_surface(level, 5, job, sink); };
  EXPECT_TRUE(are_identical(collect(stream, UINT64_MAX), whole));
  EXPECT_THAT(refusal_of([&] { stream_smooth_surface(level, 3000, job, [](const MeshPiece&) {}); }),
              testing::HasSubstr("--smooth-rounds"));
}

}  // namespace
}  // namespace kigata::test
