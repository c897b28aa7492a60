// The worker process that reads OpenVDB files.
#include <openvdb/io/Stream.h>
#include <openvdb/openvdb.h>
#include <openvdb/tools/Dense.h>

#include <istream>
#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/files/file_stream_buffer.h"
#include "host/base/values/bytes.h"
#include "host/base/workers/worker_main.h"
#include "host/formats/volumes/vdb.h"

namespace kigata {
namespace {

struct BoxedGrid {
  openvdb::FloatGrid::Ptr grid;
  openvdb::CoordBBox box;
};

template <class Grid>
openvdb::FloatGrid::Ptr converted(const openvdb::GridBase::Ptr& base) {
  const auto grid = openvdb::gridPtrCast<Grid>(base);
  return grid ? std::make_shared<openvdb::FloatGrid>(*grid) : nullptr;
}

openvdb::FloatGrid::Ptr as_floats(const openvdb::GridBase::Ptr& base) {
  if (auto grid = openvdb::gridPtrCast<openvdb::FloatGrid>(base)) return grid;
  if (auto grid = converted<openvdb::DoubleGrid>(base)) return grid;
  if (auto grid = converted<openvdb::Int32Grid>(base)) return grid;
  return converted<openvdb::BoolGrid>(base);
}

std::vector<BoxedGrid> read_grids(const InputFile& file) {
  FileStreamBuffer buffer(file);
  std::istream stream(&buffer);
  stream.exceptions(std::ios::failbit | std::ios::badbit);  // Or OpenVDB would read a cut file as garbage.
  std::vector<BoxedGrid> grids;
  try {
    const openvdb::GridPtrVecPtr all = openvdb::io::Stream(stream, false).getGrids();
    for (const openvdb::GridBase::Ptr& base : *all) {
      const openvdb::FloatGrid::Ptr grid = as_floats(base);
      if (grid && grid->activeVoxelCount() > 0) grids.push_back({grid, grid->evalActiveVoxelBoundingBox()});
    }
  } catch (const std::ios::failure&) {
    throw damaged("it ends early");
  }
  return grids;
}

vdb_wire::Grid describe(const BoxedGrid& boxed) {
  const openvdb::FloatGrid& grid = *boxed.grid;
  if (!grid.transform().isLinear())
    throw InputError("its grid is in a frustum. Resample it to a linear transform.");
  const auto vector = [](const openvdb::Vec3d& v) { return Vec3d{v.x(), v.y(), v.z()}; };
  const auto step = [&](const openvdb::Vec3d& axis) {
    return vector(grid.transform().baseMap()->applyJacobian(axis));
  };
  vdb_wire::Grid record{{},
                        vector(boxed.box.max().asVec3d() - boxed.box.min().asVec3d() + openvdb::Vec3d(1)),
                        vector(grid.indexToWorld(boxed.box.min())),
                        {step({1, 0, 0}), step({0, 1, 0}), step({0, 0, 1})},
                        grid.getGridClass() == openvdb::GRID_LEVEL_SET};
  grid.getName().copy(record.name.data(), record.name.size());
  return record;
}

std::string slice_of(const BoxedGrid& boxed, uint32_t slice) {
  openvdb::CoordBBox box = boxed.box;
  box.max().z() = box.min().z() += static_cast<int>(slice);
  openvdb::tools::Dense<float, openvdb::tools::LayoutXYZ> dense(box);
  openvdb::tools::copyToDense(*boxed.grid, dense, true);
  return std::string(bytes_in(std::span(dense.data(), dense.valueCount())));
}

}  // namespace
}  // namespace kigata

int main() {
  using namespace kigata;
  constexpr uint64_t expansion = 200;
  openvdb::initialize();
  std::optional<std::vector<BoxedGrid>> grids;  // A worker serves one file.
  return serve_requests(
      [&](const WorkerRequest& request, const InputFile& file) {
        if (!grids) grids = read_grids(file);
        if (request.operation == vdb_wire::read_slice)
          return slice_of(grids->at(request.file_key), request.first);
        std::string records;
        for (const BoxedGrid& grid : *grids) records += bytes_of(describe(grid));
        return records;
      },
      expansion);
}
