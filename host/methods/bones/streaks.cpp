// Streaks stay in the slices that hold metal, and run straight away from it. They come as a broad, faint haze
// close by, and as narrow rays that reach far. Cortex that such a line crosses is a ridge along it, which a
// streak never is.
#include "host/methods/bones/streaks.h"

#include <algorithm>
#include <cmath>

#include "host/methods/masks/masks.h"

namespace kigata {
namespace {

/// The haze reaches this many Hounsfield units at the metal, and fades to nothing over this many millimetres.
constexpr double haze_at_metal = 235;
constexpr double haze_reach = 220;

/// A ray is no denser than this, in Hounsfield units, and is followed this many millimetres from the metal.
constexpr double densest_ray = 900;
constexpr double ray_reach = 150;

/// In cubes: a ray has soft tissue this far to both sides, over this length.
constexpr int ray_flank = 3;
constexpr int ray_length = 6;

/// Cortex rises this many Hounsfield units above what lies two cubes before and behind it.
constexpr double crossing_ridge = 40;

/// Distances across slices count this many times, which keeps streaks to the metal's slices and the next.
constexpr double across_slices = 15;

/// In millimetres from the metal: its dark streaks, and the dark bands that hug it.
constexpr double dark_streak_reach = 15;

constexpr double band_reach = 7;

/// In Hounsfield units: dense spongy bone.
constexpr int16_t spongy_stand_in = 400;

BitMask cubes_of_metal(std::span<const MetalObject> metal, const WorkGrid& grid) {
  BitMask cubes = BitMask::empty(grid.size);
  for (const MetalObject& object : metal) {
    for (const Run run : object.runs) {
      for (uint32_t x = 0; x < run.length; ++x)
        add_voxel(cubes, grid.cube_of({run.column + x, run.row, run.slice}));
    }
  }
  return cubes;
}

/// The line from the nearest metal through a cube.
struct MetalLine {
  Voxel through;
  Vec3d outwards;

  Voxel at(double along, double aside) const {
    return nearest_voxel(through.as<double>() + outwards * along + Vec3d{-outwards.y, outwards.x, 0} * aside);
  }
};

bool crosses_cortex(const WorkGrid& grid, const MetalLine& line) {
  return grid.value(line.through) - std::max(grid.value(line.at(2, 0)), grid.value(line.at(-2, 0))) >=
         crossing_ridge;
}

/// Whether the line is bright and narrow for a ray's length, on either side of its cube or round it.
bool follows_ray(const BitMask& candidates, const MetalLine& line) {
  int length = 0;
  for (const int way : {1, -1}) {
    for (int along = std::min(way, 0); length < ray_length; along += way, ++length) {
      const auto is_clear = [&](int side) {
        return !has_voxel(candidates, line.at(along, side * ray_flank)) ||
               !has_voxel(candidates, line.at(along, side * (ray_flank - 1)));
      };
      if (!has_voxel(candidates, line.at(along, 0)) || !is_clear(1) || !is_clear(-1)) break;
    }
  }
  return length == ray_length;
}

}  // namespace

BitMask obscured_by(std::span<const MetalObject> metal, const WorkGrid& grid, Job& job) {
  if (metal.empty()) return BitMask::empty(grid.size);
  return dilated(cubes_of_metal(metal, grid), dark_streak_reach, {work_step, work_step, dark_streak_reach},
                 job);
}

WorkGrid without_dark_bands(const WorkGrid& grid, std::span<const MetalObject> metal, Job& job) {
  WorkGrid mended{grid.size, grid.values.clone(), grid.places};
  for_each_voxel(dilated(cubes_of_metal(metal, grid), band_reach, work_spacing, job), [&](Voxel at) {
    mended.values[grid.index(at)] = std::max(grid.value(at), spongy_stand_in);
  });
  return mended;
}

BitMask find_streaks(const WorkGrid& grid, const BitMask& candidates, std::span<const MetalObject> metal,
                     Job& job) {
  BitMask streaks = BitMask::empty(grid.size);
  if (metal.empty()) return streaks;
  const HostBuffer<float> squares =
      squared_distances(cubes_of_metal(metal, grid), {work_step, work_step, across_slices * work_step}, job);
  const auto square_at = [&](Voxel at) -> double {
    return squares[grid.index(max(min(at, corner_of(grid.size) - Voxel{1, 1, 1}), {0, 0, 0}))];
  };
  for_each_voxel(candidates, [&](Voxel at) {
    const double distance = std::sqrt(square_at(at));
    const int16_t value = grid.value(at);
    if (distance > ray_reach || value > densest_ray) return;
    const MetalLine line{
        at, normalized(Vec3d{square_at(at + Voxel{1, 0, 0}) - square_at(at - Voxel{1, 0, 0}),
                             square_at(at + Voxel{0, 1, 0}) - square_at(at - Voxel{0, 1, 0}), 0})};
    if (crosses_cortex(grid, line)) return;
    if (value < haze_at_metal * (1 - distance / haze_reach) || follows_ray(candidates, line))
      add_voxel(streaks, at);
  });
  return streaks;
}

}  // namespace kigata
