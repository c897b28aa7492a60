#include "host/methods/bones/work_grid.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/geometry/volume/slabs.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Denser matter is lowered to this many Hounsfield units, so that splines do not ring round metal.
constexpr float work_ceiling = 2000;

/// What the search for bones holds for each cube at its peak, if a tenth of them are bone.
constexpr uint64_t bytes_per_cube = 16;

/// The weights of consecutive voxels along one axis, from `first` on.
struct Taps {
  size_t first = 0;
  std::vector<float> weights;
};

double catmull_rom(double distance) {
  const double d = std::abs(distance);
  if (d >= 2) return 0;
  return d < 1 ? (1.5 * d - 2.5) * d * d + 1 : ((2.5 - 0.5 * d) * d - 4) * d + 2;
}

/// The distance of each column, row and slice from the first, in cubes. Slices are measured across them.
std::array<std::vector<double>, 3> distances_along_axes(const Geometry& geometry) {
  std::array<std::vector<double>, 3> distances;
  for (uint32_t x = 0; x < geometry.size.x; ++x)
    distances[0].push_back(x * length(geometry.column_step) / work_step);
  for (uint32_t y = 0; y < geometry.size.y; ++y)
    distances[1].push_back(y * length(geometry.row_step) / work_step);
  const Vec3d normal = normalized(cross(geometry.column_step, geometry.row_step));
  for (const Vec3d origin : geometry.slice_origins)
    distances[2].push_back(std::abs(dot(origin - geometry.slice_origins[0], normal)) / work_step);
  return distances;
}

/// Returns how many cubes cover the voxels of one axis, and centres the voxels on them.
double centre_on_cubes(std::vector<double>& places) {
  const double span = places.back();
  const auto voxels = static_cast<double>(places.size());
  const double cubes = voxels < 2 ? 1 : std::max(1.0, std::round(span * voxels / (voxels - 1)));
  for (double& place : places) place += (cubes - 1 - span) / 2;
  return cubes;
}

std::vector<Taps> taps_along(const std::vector<double>& places, uint32_t cubes) {
  if (places.size() < 2) return {{0, {1}}};
  std::vector<Taps> all(cubes);
  const auto last = static_cast<double>(places.size() - 1);
  for (uint32_t cube = 0; cube < cubes; ++cube) {
    const auto above = std::upper_bound(places.begin() + 1, places.end() - 1, cube);
    const double gap = above[0] - above[-1];
    const double centre =
        std::clamp(static_cast<double>(above - places.begin()) - (above[0] - cube) / gap, 0.0, last);
    const double width = std::max(1.0, 1 / gap);
    Taps& taps = all[cube];
    taps.first = static_cast<size_t>(std::max(0.0, std::ceil(centre - 2 * width)));
    float sum = 0;
    for (size_t i = taps.first; static_cast<double>(i) <= std::min(last, centre + 2 * width); ++i)
      sum += taps.weights.emplace_back(catmull_rom((static_cast<double>(i) - centre) / width));
    for (float& weight : taps.weights) weight /= sum;
  }
  return all;
}

/// The weighted sum of some of `lines`, which are each `width` long.
template <class T>
std::vector<float> blend_lines(std::span<const T> lines, size_t width, const Taps& taps) {
  std::vector<float> sum(width, 0);
  const T* line = &lines[taps.first * width];
  for (const float weight : taps.weights) {
    for (size_t i = 0; i < width; ++i) sum[i] += weight * static_cast<float>(line[i]);
    line += width;
  }
  return sum;
}

/// A slice's Hounsfield units within the working range. Padding and NaN become air.
std::vector<float> clamped_slice(std::span<const std::byte> bytes, const VolumeHeader& header) {
  std::vector<float> values(header.geometry.size.slice_voxels());
  const Interval padding = header.padding.value_or(Interval{1, 0});
  const auto low = static_cast<float>(padding.low), high = static_cast<float>(padding.high);
  const auto slope = static_cast<float>(header.rescale.slope);
  const auto intercept = static_cast<float>(header.rescale.intercept);
  visit_voxel_type(header.type, [&]<class T>(T /*zero*/) {
    std::ranges::transform(voxels_as<T>(bytes), values.begin(), [&](T voxel) {
      const auto stored = static_cast<float>(voxel);
      const float real = std::min(std::max(float{work_air}, stored * slope + intercept), work_ceiling);
      return stored >= low && stored <= high ? float{work_air} : real;
    });
  });
  return values;
}

int16_t whole_units(float value) { return static_cast<int16_t>(value + std::copysign(0.5F, value)); }

/// The CT's own slices, with the columns and rows of `grid`.
HostBuffer<int16_t> resample_slices(Volume& ct, const WorkGrid& grid, Job& job) {
  const VolumeHeader& header = ct.header();
  const std::vector<Taps> columns = taps_along(grid.places[0], grid.size.x);
  const std::vector<Taps> rows = taps_along(grid.places[1], grid.size.y);
  HostBuffer<int16_t> slices(grid.size.slice_voxels() * header.geometry.size.z);
  for_each_slab(ct, SlabOverlap::none, job, "finding bones", [&](const Slab& slab) {
    parallel_tasks(slab.count, [&](size_t z) {
      const std::vector<float> values = clamped_slice(slab.part(static_cast<uint32_t>(z), 1).voxels, header);
      int16_t* out = &slices[(slab.first + z) * grid.size.slice_voxels()];
      for (const Taps& row : rows) {
        const std::vector<float> line = blend_lines<float>(values, header.geometry.size.x, row);
        for (const Taps& column : columns) {
          float sum = 0;
          for (size_t i = 0; i < column.weights.size(); ++i)
            sum += column.weights[i] * line[column.first + i];
          *out++ = whole_units(sum);
        }
      }
    });
  });
  return slices;
}

uint32_t nearest_place(const std::vector<double>& places, double place) {
  auto found = std::lower_bound(places.begin(), places.end() - 1, place);
  if (found != places.begin() && place - found[-1] < found[0] - place) --found;
  return static_cast<uint32_t>(found - places.begin());
}

}  // namespace

Voxel WorkGrid::cube_of(Vec3<uint32_t> ct_voxel) const {
  const Voxel cube = nearest_voxel({places[0][ct_voxel.x], places[1][ct_voxel.y], places[2][ct_voxel.z]});
  return max(min(cube, corner_of(size) - Voxel{1, 1, 1}), {0, 0, 0});
}

Vec3<uint32_t> WorkGrid::ct_voxel_of(Voxel cube) const {
  return {nearest_place(places[0], cube.x), nearest_place(places[1], cube.y),
          nearest_place(places[2], cube.z)};
}

WorkGrid make_work_grid(Volume& ct, Job& job) {
  WorkGrid grid{.places = distances_along_axes(ct.geometry())};
  const Vec3d cubes{centre_on_cubes(grid.places[0]), centre_on_cubes(grid.places[1]),
                    centre_on_cubes(grid.places[2])};
  if (largest(cubes) > max_grid_side || cubes.x * cubes.y * cubes.z > INT32_MAX) {
    throw InputError("it measures {:.0f} x {:.0f} x {:.0f} mm, which is no patient. Check its voxel spacing.",
                     cubes.x * work_step, cubes.y * work_step, cubes.z * work_step);
  }
  grid.size = size_to(cubes.as<int>());
  require_memory(bytes_per_cube * grid.size.voxels(), "the search for bones");

  const HostBuffer<int16_t> slices = resample_slices(ct, grid, job);
  const std::vector<Taps> layers = taps_along(grid.places[2], grid.size.z);
  const size_t area = grid.size.slice_voxels();
  grid.values = HostBuffer<int16_t>(grid.size.voxels());
  parallel_tasks(grid.size.z, [&](size_t z) {
    std::ranges::transform(blend_lines<int16_t>(slices, area, layers[z]), &grid.values[z * area],
                           whole_units);
  });
  return grid;
}

}  // namespace kigata
