#include "host/level_set/level_set_module.h"

#include <openvdb/io/Stream.h>
#include <openvdb/openvdb.h>
#include <openvdb/tools/Dense.h>

#include <sstream>

#include "host/support/memory.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

void write_grid(const openvdb::FloatGrid::Ptr& grid, OutputFile& file) {
  openvdb::initialize();
  std::ostringstream bytes(std::ios::binary);
  openvdb::io::Stream stream(bytes);
  // Every build of OpenVDB reads zip; Blosc is optional.
  stream.setCompression(openvdb::io::COMPRESS_ZIP | openvdb::io::COMPRESS_ACTIVE_MASK);
  stream.write(openvdb::GridCPtrVec{grid});
  file.append(bytes.view());
}

openvdb::math::Transform::Ptr transform_of(const Geometry& geometry) {
  openvdb::Mat4d matrix = openvdb::Mat4d::identity();
  int row = 0;
  for (const Vec3d vector :
       {geometry.column_step, geometry.row_step, geometry.mean_slice_step(), geometry.slice_origins[0]}) {
    for (int column = 0; column < 3; ++column) matrix(row, column) = vector[column];
    ++row;
  }
  return openvdb::math::Transform::createLinearTransform(matrix);
}

/// Every voxel is active, so that the grid's box is the volume's.
void write_volume(Volume& volume, OutputFile& file) {
  require_memory(2 * volume.header().bytes(), "building the grid");
  const GridSize size = volume.geometry().size;
  const openvdb::FloatGrid::Ptr grid = openvdb::FloatGrid::create(0);
  openvdb::FloatGrid::Accessor accessor = grid->getAccessor();
  HostBuffer<float> slice(size.slice_voxels());
  for (uint32_t z = 0; z < size.z; ++z) {
    volume.read(z, std::as_writable_bytes(std::span(slice)));
    for (uint32_t i = 0; i < slice.size(); ++i) {
      accessor.setValue(
          openvdb::Coord(static_cast<int>(i % size.x), static_cast<int>(i / size.x), static_cast<int>(z)),
          slice[i]);
    }
  }
  grid->pruneGrid();
  grid->setTransform(transform_of(volume.geometry()));
  const bool is_level_set = volume.header().content == Content::level_set;
  grid->setName(is_level_set ? "surface" : "density");
  grid->setGridClass(is_level_set ? openvdb::GRID_LEVEL_SET : openvdb::GRID_UNKNOWN);
  write_grid(grid, file);
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::LevelSetModule{kigata::write_volume})
