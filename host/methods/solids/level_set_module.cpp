// Museth, "VDB: High-Resolution Sparse Volumes with Dynamic Topology".
#include "host/methods/solids/level_set_module.h"

#include <openvdb/io/Stream.h>
#include <openvdb/openvdb.h>
#include <openvdb/tools/Prune.h>
#include <openvdb/tools/SignedFloodFill.h>

#include <cmath>
#include <sstream>
#include <vector>

#include "host/base/process/memory.h"
#include "kernels/core/module_entry.h"
#include "kernels/core/parallel.h"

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

using Leaf = openvdb::FloatTree::LeafNodeType;
static_assert(Leaf::DIM == polygonize::brick_side);

void fill_leaf(Leaf& leaf, const polygonize::BrickValues& values, float band, float step) {
  constexpr int row = polygonize::brick_side + 1;
  for (openvdb::Index i = 0; i < Leaf::SIZE; ++i) {
    const openvdb::Coord place = Leaf::offsetToLocalCoord(i);
    const float value = *(values.data() + (place.z() * row + place.y()) * row + place.x());
    leaf.setValueOnly(i, value * step);
    leaf.setActiveState(i, std::abs(value) < band);
  }
}

void write_level_set(const polygonize::SparseField& field, float band, Vec3d origin, OutputFile& file) {
  const auto step = static_cast<float>(field.step);
  const openvdb::FloatGrid::Ptr grid = openvdb::FloatGrid::create(band * step);
  std::vector<Leaf*> leaves;
  leaves.reserve(field.bricks.size());
  for (const auto& [x, y, z] : field.bricks) {
    constexpr int side = polygonize::brick_side;
    leaves.push_back(grid->tree().touchLeaf({x * side, y * side, z * side}));
  }
  parallel_for_heavy(leaves.size(), [&](size_t i) {
    polygonize::BrickValues values;
    field.read(field.bricks[i], values);
    fill_leaf(*leaves[i], values, band, step);
  });
  // The leaves have their signs, and give them to the tiles between them.
  openvdb::tools::signedFloodFill(grid->tree(), true, 1, 1);
  openvdb::tools::pruneLevelSet(grid->tree());
  grid->setTransform(openvdb::math::Transform::createLinearTransform(field.step));
  grid->transform().postTranslate({origin.x, origin.y, origin.z});
  grid->setGridClass(openvdb::GRID_LEVEL_SET);
  grid->setName("surface");
  write_grid(grid, file);
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::LevelSetModule{kigata::write_volume, kigata::write_level_set})
