#include "host/methods/bones/anchor.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/views.h"
#include "host/geometry/volume/voxel_locator.h"
#include "host/methods/masks/components.h"
#include "kernels/sheets/sheet.h"

namespace kigata {
namespace {

/// In Hounsfield units. Lung counts as air.
constexpr float seed_in_air = -400;

/// A seed this many millimetres from bone has only just missed it.
constexpr double near_miss = 3;

/// A seed is in marrow if this share of the rays from it meet bone within this many millimetres.
constexpr double enclosed_share = 0.65;
constexpr double wall_reach = 40;

/// A speck of less than this many cubic millimetres, afloat in marrow, does not stand for the bone round it.
constexpr double largest_speck = 150;

std::string extent_in_words(const Geometry& geometry) {
  Box box;
  for (const uint32_t slice : {0U, geometry.size.z - 1}) {
    for (const uint32_t row : {0U, geometry.size.y - 1}) {
      for (const uint32_t column : {0U, geometry.size.x - 1})
        box = box.with(geometry.position(column, row, slice));
    }
  }
  return fmt::format("x {:.0f} to {:.0f}, y {:.0f} to {:.0f} and z {:.0f} to {:.0f}", box.low.x, box.high.x,
                     box.low.y, box.high.y, box.low.z, box.high.z);
}

/// NaN for padding.
float real_value_at(const VolumePtr& ct, Vec3<uint32_t> voxel) {
  float value = 0;
  real_view(cropped_view(ct, {{voxel.x, voxel.y, voxel.z}, {1, 1, 1}}))
      ->read(0, std::as_writable_bytes(std::span(&value, 1)));
  return value;
}

/// The nearest mineral on the rays to a cube's neighbours, if the cube is beside it or enclosed by it. Rays
/// that leave the scan say nothing.
std::optional<Voxel> nearest_wall(const WorkGrid& grid, const BitMask& mineral, Voxel from) {
  std::optional<Voxel> nearest;
  double least = HUGE_VAL;
  int hits = 0, misses = 0;
  for (int way = 0; way < 2 * neighbour_lines; ++way) {
    const Voxel step = neighbour_step(way / 2) * (way % 2 == 0 ? 1 : -1);
    for (Voxel at = from; grid.contains(at); at += step) {
      const double distance = work_step * length((at - from).as<double>());
      if (distance > wall_reach) {
        ++misses;
        break;
      }
      if (!has_voxel(mineral, at)) continue;
      ++hits;
      if (distance < least) {
        least = distance;
        nearest = at;
      }
      break;
    }
  }
  return least <= near_miss || hits >= enclosed_share * (hits + misses) ? nearest : std::nullopt;
}

}  // namespace

BitMask without_specks(const BitMask& mineral, Job& job) {
  const MaskComponents pieces = find_components(mineral, Connectivity::faces, job);
  const std::vector<uint64_t> sizes = component_sizes(pieces);
  return select_components(pieces, mineral.size, [&](uint32_t piece) {
    return work_voxel_volume * static_cast<double>(sizes[piece]) > largest_speck;
  });
}

uint32_t anchor_seed(std::string_view name, Vec3d point, const VolumePtr& ct, const WorkGrid& grid,
                     const BitMask& mineral, const BitMask& obscured) {
  const std::string seed = fmt::format("the seed {} at {:g}, {:g}, {:g}", name, point.x, point.y, point.z);
  constexpr std::string_view advice =
      "Give a point in the bone, in LPS millimetres. From RAS, as 3D Slicer shows, negate x and y.";
  const VoxelLocator locator(ct->geometry());
  const Vec3d place = locator.place_of(point);
  if (!locator.contains(place)) {
    throw InputError("{} is outside the volume, which spans {}. {}", seed, extent_in_words(ct->geometry()),
                     advice);
  }
  const Voxel last = corner_of(ct->geometry().size) - Voxel{1, 1, 1};
  const Vec3<uint32_t> voxel = max(min(nearest_voxel(place), last), {0, 0, 0}).as<uint32_t>();
  const float value = real_value_at(ct, voxel);
  const std::optional<Voxel> wall = nearest_wall(grid, mineral, grid.cube_of(voxel));
  if ((std::isnan(value) || value < seed_in_air) && !has_voxel(obscured, grid.cube_of(voxel)))
    throw InputError("{} is in air. {}", seed, advice);
  if (!wall)
    throw InputError("{} is in soft tissue ({:.0f} HU), with no bone round it. {}", seed, value, advice);
  return grid.index(*wall);
}

}  // namespace kigata
