#include "host/geometry/volume/resample.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/meaning.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/views.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

Box box_of_centres(const Geometry& geometry) {
  Box box;
  for (uint32_t slice = 0; slice < geometry.size.z; ++slice) {
    for (const uint32_t row : {0U, geometry.size.y - 1}) {
      for (const uint32_t column : {0U, geometry.size.x - 1})
        box = box.with(geometry.position(column, row, slice));
    }
  }
  return box;
}

Vec3d counts_along(Vec3d extent, double step) {
  const auto count = [&](double side) { return std::floor(side / step + 1e-6) + 1; };
  return {count(extent.x), count(extent.y), count(extent.z)};
}

/// Reads a slab of floats at any point, though its slices be tilted or unevenly spaced.
class SlabSampler {
 public:
  SlabSampler(const Geometry& geometry, const Slab& slab, bool takes_nearest)
      : size_(geometry.size),
        origins_(std::span(geometry.slice_origins).subspan(slab.first, slab.count)),
        values_(voxels_as<float>(slab.voxels)),
        takes_nearest_(takes_nearest) {
    const Vec3d area = cross(geometry.column_step, geometry.row_step);
    to_column_ = cross(geometry.row_step, area) / dot(area, area);
    to_row_ = cross(area, geometry.column_step) / dot(area, area);
    normal_ = normalized(area) * (dot(area, geometry.mean_slice_step()) < 0 ? -1 : 1);
    for (const Vec3d origin : origins_) depths_.push_back(dot(origin, normal_));
  }

  /// NaN outside the slab.
  float at(Vec3d point) const {
    constexpr double slack = 1e-4;
    const double depth = dot(point, normal_);
    if (depth < depths_.front() - slack || depth > depths_.back() + slack) return NAN;
    const auto above = static_cast<size_t>(std::upper_bound(depths_.begin() + 1, depths_.end() - 1, depth) -
                                           depths_.begin());
    const double share = (depth - depths_[above - 1]) / (depths_[above] - depths_[above - 1]);
    const Vec3d offset = point - (origins_[above - 1] + (origins_[above] - origins_[above - 1]) * share);
    const double column = dot(offset, to_column_), row = dot(offset, to_row_);
    if (std::min(column, row) < -slack || column > size_.x - 1 + slack || row > size_.y - 1 + slack)
      return NAN;
    return blend(static_cast<double>(above - 1) + share, origins_.size(), [&](size_t z) {
      return blend(row, size_.y, [&](size_t y) {
        return blend(column, size_.x, [&](size_t x) { return values_[(z * size_.y + y) * size_.x + x]; });
      });
    });
  }

 private:
  float blend(double place, size_t count, const auto& value) const {
    place = std::clamp(takes_nearest_ ? std::round(place) : place, 0.0, static_cast<double>(count - 1));
    const auto low = static_cast<size_t>(place);
    const auto share = static_cast<float>(place - static_cast<double>(low));
    const float first = value(low);
    return share == 0 ? first : first + share * (value(low + 1) - first);
  }

  GridSize size_;
  std::span<const Vec3d> origins_;
  std::span<const float> values_;
  bool takes_nearest_;
  Vec3d to_column_{}, to_row_{}, normal_{};
  std::vector<double> depths_;
};

void fill_unknown_with_least(std::span<float> values) {
  float least = INFINITY;
  for (const float value : values) least = std::isfinite(value) ? std::min(least, value) : least;
  if (!std::isfinite(least)) throw InputError("none of the new voxels lies in it. Give a smaller --step.");
  std::ranges::replace_if(values, [](float value) { return !std::isfinite(value); }, least);
}

/// Rounding then costs under a thousandth of the range, and halves the size.
bool fits_int16(std::span<const float> values) {
  const auto [low, high] = std::ranges::minmax(values);
  return low >= INT16_MIN && high <= INT16_MAX && high - low >= 500;
}

HostBuffer<std::byte> rounded_to_int16(std::span<const float> values) {
  HostBuffer<std::byte> bytes(values.size() * sizeof(int16_t));
  const std::span<int16_t> whole = writable_voxels_as<int16_t>(bytes);
  parallel_for(values.size(), [&](size_t i) { whole[i] = static_cast<int16_t>(std::lrint(values[i])); });
  return bytes;
}

/// Blending label numbers would invent others, so a label map must be known even if its file does not say.
VolumePtr marked_if_labels(const VolumePtr& volume, Job& job) {
  if (volume->header().content != Content::unknown) return volume;
  const Interpretation values = interpret_values(volume, job);
  VolumeHeader header = volume->header();
  if (values.meaning == Meaning::labels) header.content = Content::labels;
  return with_header(values.volume, std::move(header));
}

}  // namespace

Geometry upright_grid(const Geometry& geometry, double step) {
  const Box box = box_of_centres(geometry);
  const Vec3d counts = counts_along(box.high - box.low, step);
  return Geometry::regular(checked_grid_size(counts.x, counts.y, counts.z),
                           box.centre() - (counts - Vec3d{1, 1, 1}) * (step / 2), {step, 0, 0}, {0, step, 0},
                           {0, 0, step});
}

double step_for(const Geometry& geometry, double voxels) {
  const Box box = box_of_centres(geometry);
  double step =
      std::min({length(geometry.column_step), length(geometry.row_step), length(geometry.mean_slice_step())});
  for (;; step *= 1.01) {
    const Vec3d counts = counts_along(box.high - box.low, step);
    if (counts.x * counts.y * counts.z <= voxels) return step;
  }
}

VolumePtr resample(const VolumePtr& original, const Geometry& grid, Job& job) {
  if (original->geometry().size.z < 2)
    throw InputError("it is a single slice, and a stack of them is needed.");
  const VolumePtr volume = marked_if_labels(original, job);
  const VolumeHeader& source = volume->header();
  VolumeHeader header{.geometry = grid,
                      .type = VoxelType::float32,
                      .content = source.content,
                      .segments = source.segments,
                      .value_unit = source.value_unit};
  std::erase_if(header.segments, [](const Segment& segment) { return segment.layer > 0; });
  if (source.layers > 1)
    job.feedback.warn("Its segments overlap, and only the first layer of them was kept.");
  require_memory(header.bytes(), "the resampled volume");
  HostBuffer<std::byte> voxels(header.bytes());
  const std::span<float> values = writable_voxels_as<float>(voxels);
  std::ranges::fill(values, NAN);

  for_each_slab(*real_view(volume), SlabOverlap::one_slice, job, "Resampling", [&](const Slab& slab) {
    const SlabSampler sampler(source.geometry, slab, source.content == Content::labels);
    parallel_tasks(slab.count < 2 ? 0 : grid.size.z, [&](size_t slice) {
      float* value = &values[slice * grid.size.slice_voxels()];
      for (uint32_t row = 0; row < grid.size.y; ++row) {
        for (uint32_t column = 0; column < grid.size.x; ++column, ++value) {
          if (std::isnan(*value))
            *value = sampler.at(grid.position(column, row, static_cast<uint32_t>(slice)));
        }
      }
    });
  });
  fill_unknown_with_least(values);
  if (size_of(source.type) == sizeof(int16_t) && fits_int16(values)) {
    header.type = VoxelType::int16;
    voxels = rounded_to_int16(values);
  }
  return volume_in_memory(std::move(header), std::move(voxels));
}

}  // namespace kigata
