#include "host/geometry/volume/even_slices.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "host/geometry/volume/voxel_locator.h"

namespace kigata {
namespace {

class RepeatedSlices final : public Volume {
 public:
  RepeatedSlices(VolumeHeader header, VolumePtr source, std::vector<uint32_t> nearest)
      : Volume(std::move(header)), source_(std::move(source)), nearest_(std::move(nearest)) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const size_t bytes = header().slice_bytes();
    for (size_t i = 0; i < slices.size() / bytes; ++i)
      source_->read(nearest_[first + i], slices.subspan(i * bytes, bytes));
  }

 private:
  VolumePtr source_;
  std::vector<uint32_t> nearest_;
};

}  // namespace

VolumePtr on_even_slices(const VolumePtr& labels) {
  const Geometry& uneven = labels->geometry();
  const std::vector<Vec3d>& origins = uneven.slice_origins;
  const Vec3d span = origins.back() - origins.front();
  const double most_drift = 0.1 * std::min(length(uneven.column_step), length(uneven.row_step));
  double finest = length(span);
  for (size_t i = 1; i < origins.size(); ++i) {
    if (length(cross(origins[i] - origins[0], normalized(span))) > most_drift) return nullptr;
    finest = std::min(finest, length(origins[i] - origins[i - 1]));
  }
  // Two slices that nearly coincide must not multiply all the others.
  constexpr double most_growth = 8;
  const double steps = std::min(std::round(length(span) / finest), most_growth * uneven.size.z);
  if (labels->header().layers > 1 || !(steps >= 1 && steps < max_grid_side)) return nullptr;

  VolumeHeader header = labels->header();
  header.geometry = Geometry::regular({uneven.size.x, uneven.size.y, static_cast<uint32_t>(steps) + 1},
                                      origins[0], uneven.column_step, uneven.row_step, span / steps);
  const VoxelLocator locator(uneven);
  std::vector<uint32_t> nearest;
  nearest.reserve(header.geometry.size.z);
  for (const Vec3d origin : header.geometry.slice_origins)
    nearest.push_back(static_cast<uint32_t>(std::lround(locator.place_of(origin).z)));
  return std::make_shared<RepeatedSlices>(std::move(header), labels, std::move(nearest));
}

}  // namespace kigata
