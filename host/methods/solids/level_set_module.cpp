// OpenVDB computes only the unsigned distance to a mesh. The signs come from a WindingGrid, because OpenVDB's
// own flood from outside would fill cavities. An offset is a constant subtracted from the distance, in a band
// that is made wide enough to hold it. Museth, "VDB: High-Resolution Sparse Volumes with Dynamic Topology".
#include "host/methods/solids/level_set_module.h"

#include <openvdb/io/Stream.h>
#include <openvdb/openvdb.h>
#include <openvdb/tools/Composite.h>
#include <openvdb/tools/MeshToVolume.h>
#include <openvdb/tools/Prune.h>
#include <openvdb/tools/SignedFloodFill.h>

#include <sstream>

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

class VdbLevelSet final : public LevelSet {
 public:
  explicit VdbLevelSet(openvdb::FloatGrid::Ptr grid) : grid_(std::move(grid)) {}

  void unite(std::unique_ptr<LevelSet> other) override {
    openvdb::tools::csgUnion(*grid_, *static_cast<VdbLevelSet&>(*other).grid_);
  }
  void subtract(std::unique_ptr<LevelSet> other) override {
    openvdb::tools::csgDifference(*grid_, *static_cast<VdbLevelSet&>(*other).grid_);
  }

  polygonize::SparseField field() const override {
    polygonize::SparseField field{.read = std::bind_front(&VdbLevelSet::read_brick, this),
                                  .step = grid_->voxelSize().x()};
    for (auto leaf = grid_->tree().cbeginLeaf(); leaf; ++leaf) {
      const openvdb::Coord brick = leaf->origin() >> Leaf::LOG2DIM;
      field.bricks.push_back({brick.x(), brick.y(), brick.z()});
    }
    return field;
  }

  void write(Vec3d origin, OutputFile& file) const override {
    const openvdb::FloatGrid::Ptr placed = grid_->copy();
    placed->setTransform(grid_->transform().copy());
    placed->transform().postTranslate({origin.x, origin.y, origin.z});
    placed->setName("surface");
    write_grid(placed, file);
  }

 private:
  void read_brick(const polygonize::Brick& brick, polygonize::BrickValues& values) const {
    constexpr int side = polygonize::brick_side;
    const openvdb::FloatGrid::ConstUnsafeAccessor accessor = grid_->getConstUnsafeAccessor();
    float* out = values.data();
    for (int z = 0; z <= side; ++z) {
      for (int y = 0; y <= side; ++y) {
        for (int x = 0; x <= side; ++x)
          *out++ = accessor.getValue({brick[0] * side + x, brick[1] * side + y, brick[2] * side + z});
      }
    }
  }

  openvdb::FloatGrid::Ptr grid_;
};

openvdb::FloatGrid::Ptr unsigned_distances(const Mesh& mesh, double step, double band) {
  std::vector<openvdb::Vec3s> points(mesh.points.size());
  std::vector<openvdb::Vec3I> triangles(mesh.triangle_count());
  parallel_for(points.size(),
               [&](size_t i) { points[i] = {mesh.points.x[i], mesh.points.y[i], mesh.points.z[i]}; });
  parallel_for(triangles.size(), [&](size_t i) {
    triangles[i] = {mesh.corners[3 * i], mesh.corners[3 * i + 1], mesh.corners[3 * i + 2]};
  });
  openvdb::util::NullInterrupter never;
  return openvdb::tools::meshToUnsignedDistanceField<openvdb::FloatGrid>(
      never, *openvdb::math::Transform::createLinearTransform(step), points, triangles, {},
      static_cast<float>(band / step));
}

/// Gives a leaf's distances their signs, and measures them from the offset surface.
void sign_leaf(Leaf& leaf, const WindingGrid* inside, float offset, float band) {
  constexpr float least_share_of_band = 1e-6F;
  for (openvdb::Index column = 0; column < Leaf::SIZE; column += Leaf::DIM) {
    const openvdb::Coord first = leaf.offsetToGlobalCoord(column);
    const uint32_t signs = inside == nullptr ? 0 : inside->eight_inside(first.x(), first.y(), first.z());
    for (openvdb::Index i = column; i < column + Leaf::DIM; ++i) {
      // Never zero, or a face that lies within the solid would open a slit.
      const float distance =
          leaf.isValueOn(i) ? std::max(leaf.getValue(i), least_share_of_band * band) : INFINITY;
      const float value = ((signs >> (i - column) & 1U) != 0 ? -distance : distance) - offset;
      leaf.setValueOnly(i, std::clamp(value, -band, band));
      leaf.setActiveState(i, std::abs(value) < band);
    }
  }
}

std::unique_ptr<LevelSet> from_mesh(const Mesh& mesh, const WindingGrid* inside, double step, double offset) {
  const auto band = static_cast<float>(band_steps * step);
  const openvdb::FloatGrid::Ptr grid = unsigned_distances(mesh, step, std::abs(offset) + band);
  grid->tree().root().setBackground(band, true);
  std::vector<Leaf*> leaves;
  for (auto leaf = grid->tree().beginLeaf(); leaf; ++leaf) leaves.push_back(&*leaf);
  parallel_for_heavy(leaves.size(),
                     [&](size_t i) { sign_leaf(*leaves[i], inside, static_cast<float>(offset), band); });
  openvdb::tools::signedFloodFill(grid->tree(), true, 1, 1);
  openvdb::tools::pruneLevelSet(grid->tree());
  grid->setGridClass(openvdb::GRID_LEVEL_SET);
  return std::make_unique<VdbLevelSet>(grid);
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::LevelSetModule{kigata::write_volume, kigata::from_mesh})
