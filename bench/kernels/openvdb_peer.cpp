#include <openvdb/openvdb.h>
#include <openvdb/tools/VolumeToMesh.h>

#include "bench/arguments.h"

namespace kigata::bench {
namespace {

/// Negative inside, and clamped so that the grid is sparse away from the surface, as OpenVDB wants it.
openvdb::FloatGrid::Ptr build_grid() {
  constexpr float band = 200;
  const Volume& volume = input_volume();
  const GridSize size = volume.geometry().size;
  openvdb::FloatGrid::Ptr grid = openvdb::FloatGrid::create(band);
  openvdb::FloatGrid::Accessor accessor = grid->getAccessor();
  visit_voxel_type(volume.header().type, [&](auto zero) {
    const auto voxels = voxels_as<decltype(zero)>(*volume.voxels());
    for (size_t i = 0; i < voxels.size(); ++i) {
      const auto depth = static_cast<float>(arguments().number - volume.header().rescale.real(voxels[i]));
      const openvdb::Coord at(static_cast<int>(i % size.x), static_cast<int>(i / size.x % size.y),
                              static_cast<int>(i / size.slice_voxels()));
      if (depth < band) accessor.setValue(at, std::max(depth, -band));
    }
  });
  grid->pruneGrid();
  return grid;
}

/// Building the grid is not timed.
void volume_to_mesh(benchmark::State& state) {
  static const openvdb::FloatGrid::Ptr grid = build_grid();
  state.SetLabel("OpenVDB " OPENVDB_LIBRARY_VERSION_STRING);
  for ([[maybe_unused]] auto run : state) {
    std::vector<openvdb::Vec3s> points;
    std::vector<openvdb::Vec4I> quads;
    openvdb::tools::volumeToMesh(*grid, points, quads, 0);
    state.counters["triangles"] = 2 * static_cast<double>(quads.size());
  }
}

BENCHMARK(volume_to_mesh)->Name("extract/openvdb")->Apply(one_run_each);

}  // namespace
}  // namespace kigata::bench
