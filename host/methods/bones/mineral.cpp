#include "host/methods/bones/mineral.h"

#include <algorithm>

#include "host/methods/bones/streaks.h"
#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"
#include "kernels/core/parallel.h"
#include "kernels/sheets/sheet.h"

namespace kigata {
namespace {

/// In Hounsfield units. Muscle, cartilage and discs stay below the first, and little but bone reaches the
/// second.
constexpr double faint_bone = 120;
constexpr double certain_bone = 250;

/// Cortex much thinner than a voxel shows only as a ridge: this dense, and this far above both its sides.
constexpr double thin_cortex = 70;
constexpr double thin_cortex_ridge = 50;

/// Skin, and the cartilage of the nose and ears, are ridges too, and as dense as faint bone. So within this
/// many millimetres of air only certain bone counts.
constexpr double skin_depth = 4.6;

bool is_on_thin_cortex(const WorkGrid& grid, Voxel at) {
  for (int line = 0; line < neighbour_lines; ++line) {
    const Voxel step = neighbour_step(line);
    if (dot(step, step) == 3) continue;
    const Voxel side = step * 2;
    if (grid.contains(at + side) && grid.contains(at - side) &&
        grid.value(at) - std::max(grid.value(at + side), grid.value(at - side)) >= thin_cortex_ridge)
      return true;
  }
  return false;
}

}  // namespace

BitMask find_mineral(const WorkGrid& grid, std::span<const MetalObject> metal, Job& job) {
  BitMask possible = BitMask::empty(grid.size), certain = BitMask::empty(grid.size);
  BitMask air = BitMask::empty(grid.size);
  parallel_tasks(grid.size.z, [&](size_t z) {
    for (Voxel at{0, 0, static_cast<int>(z)}; grid.contains(at); at = {0, at.y + 1, at.z}) {
      for (; grid.contains(at); ++at.x) {
        const int16_t value = grid.values[grid.index(at)];
        if (value < work_air * 9 / 10) add_voxel(air, at);
        if (value < thin_cortex) continue;
        if (value >= faint_bone || is_on_thin_cortex(grid, at)) add_voxel(possible, at);
        if (value >= certain_bone) add_voxel(certain, at);
      }
    }
  });
  air -= obscured_by(metal, grid, job);
  possible -= dilated(air, skin_depth, work_spacing, job);
  possible |= certain;
  possible -= find_streaks(grid, possible, metal, job);
  return components_touching(possible, certain, Connectivity::corners, job);
}

}  // namespace kigata
