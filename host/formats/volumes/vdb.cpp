#include "host/formats/volumes/vdb.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/base/workers/worker.h"
#include "host/formats/options/spacing.h"

namespace kigata {
namespace {

class VdbVolume final : public Volume {
 public:
  VdbVolume(VolumeHeader header, std::unique_ptr<Worker> worker, InputFile file, size_t grid)
      : Volume(std::move(header)), worker_(std::move(worker)), file_(std::move(file)), grid_(grid) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    for (size_t at = 0; at < slices.size(); at += header().slice_bytes()) {
      const HostBuffer<char> slice = worker_->ask({vdb_wire::read_slice, grid_, first++}, file_);
      if (slice.size() != header().slice_bytes()) throw damaged("the grid changed while it was being read");
      std::memcpy(&slices[at], slice.data(), slice.size());
    }
  }

 private:
  std::unique_ptr<Worker> worker_;
  InputFile file_;
  size_t grid_;
};

std::string grid_name(const vdb_wire::Grid& grid) {
  return printable(trim(bytes_in(grid.name)), grid.name.size());
}

size_t choose_grid(std::span<const vdb_wire::Grid> grids, const std::string& wanted, Feedback& feedback) {
  if (grids.empty())
    throw InputError("it holds no grid of single numbers with any active voxel. Export a float grid.");
  std::string names;
  for (size_t i = 0; i < grids.size(); ++i) {
    if (!wanted.empty() && grid_name(grids[i]) == wanted) return i;
    names += fmt::format("{}'{}'", i == 0 ? "" : ", ", grid_name(grids[i]));
  }
  if (!wanted.empty()) throw InputError("it has no grid '{}'. Give --series one of {}.", wanted, names);
  if (grids.size() > 1)
    feedback.warn(
        fmt::format("The file holds the grids {}, and the first was used. --series chooses.", names));
  return 0;
}

}  // namespace

VolumePtr open_vdb(const InputFile& file, const VolumeReadOptions& options, Feedback& feedback) {
  auto worker = std::make_unique<Worker>("vdb-worker");
  const HostBuffer<char> answer = worker->ask({vdb_wire::describe_grids}, file);
  const HostBuffer<vdb_wire::Grid> grids(answer.storage(), answer.size() / sizeof(vdb_wire::Grid));
  const size_t chosen = choose_grid(grids, options.series, feedback);
  const vdb_wire::Grid& grid = grids[chosen];

  VolumeHeader header{.geometry = regular_geometry(checked_grid_size(grid.size.x, grid.size.y, grid.size.z),
                                                   grid.origin, grid.steps, options),
                      .type = VoxelType::float32,
                      .content = grid.is_level_set ? Content::level_set : Content::unknown};
  check_geometry(header.geometry);
  return std::make_shared<VdbVolume>(std::move(header), std::move(worker), file, chosen);
}

}  // namespace kigata
