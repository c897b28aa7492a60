#include "host/methods/bones/outline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "host/geometry/volume/tissue_levels.h"
#include "host/methods/bones/canals.h"
#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"
#include "kernels/core/parallel.h"
#include "kernels/sheets/sheet.h"

namespace kigata {
namespace {

/// In Hounsfield units: the most that fluid or a nerve has, and the most that is taken for air.
constexpr double soft_content = 100;
constexpr double air_content = -400;

/// A cube near a bone's surface with less than this share of the densest value beside it is only blur, if
/// that value is at least this many Hounsfield units.
constexpr double halo_share = 0.55;
constexpr double halo_peak = 250;

/// A voxel is bone, whatever its value, if this share of the cubes round it are.
constexpr double core_level = 0.5;

/// A dense voxel joins a bone if the bone has this share of the cubes round it, and more than other bones.
constexpr float least_claim = 0.1F;

/// Pieces smaller than this share of a bone's largest are crumbs.
constexpr double crumb_share = 0.05;

/// The shares of a place that are this bone beyond doubt, this bone or its halo, and another bone.
struct Claim {
  float core = 0, own = 0, other = 0;

  void add(Claim claim, float weight) {
    *this = {core + weight * claim.core, own + weight * claim.own, other + weight * claim.other};
  }
};

/// The two cubes between which a voxel lies along one axis, and the weight of the second.
struct Between {
  int low = 0, high = 0;
  float weight = 0;
};

/// The voxels along one axis that lie in a box's stretch of cubes.
struct Stretch {
  uint32_t first = 0;
  std::vector<Between> voxels;
};

Stretch stretch_over(const std::vector<double>& places, uint32_t first_cube, uint32_t cubes) {
  const auto begin = std::ranges::lower_bound(places, first_cube - 1.0);
  const auto end = std::ranges::upper_bound(places, first_cube + cubes);
  Stretch stretch{static_cast<uint32_t>(begin - places.begin())};
  for (auto place = begin; place != end; ++place) {
    const double at = std::clamp(*place - first_cube, 0.0, cubes - 1.0);
    const auto low = static_cast<int>(at);
    stretch.voxels.push_back(
        {low, std::min(low + 1, static_cast<int>(cubes) - 1), static_cast<float>(at - low)});
  }
  return stretch;
}

bool is_halo(const WorkGrid& grid, Voxel at) {
  int16_t peak = 0;
  for (int line = 0; line < neighbour_lines; ++line)
    peak = std::max({peak, grid.value(at + neighbour_step(line)), grid.value(at - neighbour_step(line))});
  return peak >= halo_peak && grid.value(at) < halo_share * peak;
}

/// A bone on the work grid, within its box.
struct BoneCubes {
  BitMask own, core, others;

  Claim claim(Voxel at) const {
    return {static_cast<float>(has_voxel(core, at)), static_cast<float>(has_voxel(own, at)),
            static_cast<float>(has_voxel(others, at))};
  }
};

BoneCubes cubes_of(const WorkGrid& grid, const SolidBones& solids, uint32_t bone, Job& job) {
  const VoxelBox box = solids.boxes[bone];
  BoneCubes cubes{BitMask::empty(box.size), {}, BitMask::empty(box.size)};
  for_each_voxel(complement(BitMask::empty(box.size)), [&](Voxel at) {
    const uint32_t owner = solids.owners[grid.index(at + corner_of(box.first))];
    if (owner != no_bone) add_voxel(owner == bone ? cubes.own : cubes.others, at);
  });
  cubes.core = eroded(cubes.own, work_step, work_spacing, job);
  BitMask rind = cubes.own.clone();
  rind -= cubes.core;
  for_each_voxel(rind, [&](Voxel at) {
    if (!is_halo(grid, at + corner_of(box.first))) add_voxel(cubes.core, at);
  });
  return cubes;
}

/// Interpolates the bone's cubes trilinearly at the CT's voxels, and adds the dense voxels at its edge.
BitMask interpolate_bone(const BoneCubes& cubes, const std::array<Stretch, 3>& axes, const BitMask& dense) {
  BitMask bone = BitMask::empty(dense.size);
  const uint32_t words = cubes.own.layout().row_words();
  parallel_tasks(bone.size.z, [&](size_t slice) {
    const auto z = static_cast<uint32_t>(slice);
    std::vector<Claim> line(cubes.own.size.x);
    for (uint32_t y = 0; y < bone.size.y; ++y) {
      const Between row = axes[1].voxels[y], layer = axes[2].voxels[z];
      const std::array<Voxel, 4> starts{{{0, row.low, layer.low},
                                         {0, row.high, layer.low},
                                         {0, row.low, layer.high},
                                         {0, row.high, layer.high}}};
      const std::array weights{(1 - row.weight) * (1 - layer.weight), row.weight * (1 - layer.weight),
                               (1 - row.weight) * layer.weight, row.weight * layer.weight};
      if (std::ranges::all_of(starts, [&](Voxel start) {
            const uint64_t* const bits = cubes.own.row(size_to(start).y, size_to(start).z);
            return std::all_of(bits, bits + words, [](uint64_t word) { return word == 0; });
          }))
        continue;
      for (size_t x = 0; x < line.size(); ++x) {
        line[x] = {};
        for (size_t i = 0; i < starts.size(); ++i)
          line[x].add(cubes.claim(starts[i] + Voxel{static_cast<int>(x), 0, 0}), weights[i]);
      }
      for (uint32_t x = 0; x < bone.size.x; ++x) {
        const Between column = axes[0].voxels[x];
        Claim claim;
        claim.add(line[static_cast<size_t>(column.low)], 1 - column.weight);
        claim.add(line[static_cast<size_t>(column.high)], column.weight);
        if (claim.own < least_claim || claim.own < claim.other) continue;
        if (claim.core >= core_level || dense.contains(x, y, z)) bone.insert(x, y, z);
      }
    }
  });
  return bone;
}

/// Fills the closed cavities that are smaller than the bone itself, as the skull's is not.
BitMask filled_pores(const BitMask& bone, Job& job) {
  BitMask cavities = holes_filled(bone, Connectivity::faces, job);
  cavities -= bone;
  const MaskComponents pores = find_components(cavities, Connectivity::faces, job);
  const std::vector<uint64_t> sizes = component_sizes(pores);
  const uint64_t limit = count_voxels(bone) / 2;
  BitMask filled = select_components(pores, bone.size, [&](uint32_t i) { return sizes[i] < limit; });
  filled |= bone;
  return filled;
}

}  // namespace

BoneOutliner::BoneOutliner(Volume& ct, const WorkGrid& grid, const SolidBones& solids,
                           const BitMask& obscured, Job& job)
    : grid_(grid),
      solids_(solids),
      obscured_(obscured),
      job_(job),
      spacing_(voxel_spacing(ct.geometry())),
      dense_(threshold_mask(ct, {bone_hounsfield, HUGE_VAL}, job)),
      soft_(threshold_mask(ct, {-HUGE_VAL, soft_content}, job)),
      air_(threshold_mask(ct, {-HUGE_VAL, air_content}, job)),
      taken_(BitMask::empty(ct.geometry().size)) {}

Runs BoneOutliner::outline(uint32_t bone) {
  const VoxelBox cubes = solids_.boxes[bone];
  const std::array axes{stretch_over(grid_.places[0], cubes.first.x, cubes.size.x),
                        stretch_over(grid_.places[1], cubes.first.y, cubes.size.y),
                        stretch_over(grid_.places[2], cubes.first.z, cubes.size.z)};
  const auto count = [&](size_t axis) { return static_cast<uint32_t>(axes[axis].voxels.size()); };
  const VoxelBox box{{axes[0].first, axes[1].first, axes[2].first}, {count(0), count(1), count(2)}};
  if (box.size.voxels() == 0) return {};

  const BitMask dense = cropped(dense_, box);
  BitMask mask = interpolate_bone(cubes_of(grid_, solids_, bone, job_), axes, dense);
  // A closing by one voxel leaves no pinhole between the core and the dense edge.
  mask = closed(mask, 1, {1, 1, 1}, job_);
  BitMask air = cropped(air_, box);
  air &= mask;
  for_each_voxel(air, [&](Voxel at) {
    if (!has_voxel(obscured_, grid_.cube_of((at + corner_of(box.first)).as<uint32_t>())))
      mask.erase(size_to(at).x, size_to(at).y, size_to(at).z);
  });
  mask -= find_canals(mask, cropped(soft_, box), dense, spacing_, job_);
  mask = filled_pores(mask, job_);
  mask -= cropped(taken_, box);

  Runs runs = runs_of(without_small_components(mask, crumb_share, job_));
  for (Run& run : runs) {
    run = {static_cast<uint16_t>(run.slice + box.first.z), static_cast<uint16_t>(run.row + box.first.y),
           static_cast<uint16_t>(run.column + box.first.x), run.length};
    taken_.insert(run);
  }
  return runs;
}

}  // namespace kigata
