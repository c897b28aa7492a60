// Each bone is filled by itself, so no joint space is ever bridged. A closing covers the pores. What is left
// of the marrow is told from a canal or a socket by its shape: it is wider within than at any opening, so it
// holds a ball that cannot get out.
#include "host/methods/bones/solid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>

#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"

namespace kigata {
namespace {

/// The radius of the closing, in millimetres.
constexpr double pore_radius = 4.6;

/// The radii of the balls that are tried, in millimetres. The largest is half the widest gap that is bridged.
constexpr std::array<double, 4> trapped_radii{2.2, 4.6, 7, 10};

/// A cavity must hold a ball this much larger than the one that it traps, which a canal of uneven width
/// does not.
constexpr double cavity_widening = 1.25;

/// No marrow cavity holds a ball of this radius in millimetres, but the skull and the pelvis do.
constexpr double widest_marrow = 25;

/// A cavity with more than this share of air is a sinus.
constexpr double most_air_in_marrow = 0.1;

/// In Hounsfield units: cortex that is plain to see, and spongy bone that is only just denser than a disc.
constexpr double plain_cortex = 250;
constexpr double faint_spongy_bone = 110;

/// In millimetres: the radii of the thickest strand that is removed and of the widest dent that is filled,
/// and the depth to which cortex lines a surface.
constexpr double strand_radius = 2.7;
constexpr double dent_radius = 7;
constexpr double lining_reach = 3.1;

/// Cortex that reaches this many Hounsfield units is thick enough to be seen whole, and is taken to go on for
/// this many millimetres.
constexpr double thick_cortex = 800;
constexpr double thick_cortex_reach = 7;

/// A piece with less than this share of the largest one's volume is a scrap.
constexpr double scrap_share = 0.05;

/// Less mineral than this, in cubic millimetres, is a calcification or noise.
constexpr double least_bone = 150;

/// A piece with this share within a larger bone's solid is part of that bone.
constexpr double island_share = 0.5;

/// In Hounsfield units. A seeded island that is mostly denser is wanted for itself, as a tooth or a screw is.
constexpr double densest_spongy_bone = 900;

/// Leaves room for the largest ball to pass round the bone.
constexpr int box_margin = static_cast<int>(trapped_radii.back() / work_step) + 2;

VoxelBox box_round(const WorkGrid& grid, std::span<const uint32_t> cubes) {
  Voxel low = corner_of(grid.size), high{0, 0, 0};
  for (const uint32_t cube : cubes) {
    low = min(low, grid.voxel(cube));
    high = max(high, grid.voxel(cube) + Voxel{1, 1, 1});
  }
  const Voxel margin{box_margin, box_margin, box_margin};
  low = max(low - margin, {0, 0, 0});
  return {size_to(low), size_to(min(high + margin, corner_of(grid.size)) - low)};
}

/// A closing that takes the mask to go on straight beyond its faces. An ordinary one would join a bone to a
/// face of the scan that it only comes near.
BitMask closed_in_scan(const BitMask& mask, double radius, Job& job) {
  const int reach = static_cast<int>(radius / work_step) + 1;
  const Voxel margin{reach, reach, reach}, last = corner_of(mask.size) - Voxel{1, 1, 1};
  BitMask padded = BitMask::empty(size_to(corner_of(mask.size) + margin * 2));
  const auto low = [&](int place) { return place == 0 ? 0 : place + reach; };
  const auto high = [&](int place, int end) { return place + (place == end ? 2 * reach : reach); };
  for_each_voxel(mask, [&](Voxel at) {
    for (int z = low(at.z); z <= high(at.z, last.z); ++z) {
      for (int y = low(at.y); y <= high(at.y, last.y); ++y) {
        for (int x = low(at.x); x <= high(at.x, last.x); ++x) add_voxel(padded, {x, y, z});
      }
    }
  });
  return cropped(closed(padded, radius, work_spacing, job), {size_to(margin), mask.size});
}

struct Hollow {
  bool is_open = false;
  double squared_depth = 0;
  size_t cubes = 0, air = 0;
};

/// The places of the centres of the balls of `radius` that are trapped in marrow. The scan's own faces count
/// as walls, since they cut through shafts.
BitMask trapped_centres(const WorkGrid& grid, VoxelBox box, const BitMask& bone,
                        const HostBuffer<float>& squared_depths, double radius, Job& job) {
  const MaskComponents free =
      find_components(complement(dilated(bone, radius, work_spacing, job)), Connectivity::faces, job);
  const Voxel first = corner_of(box.first), last = first + corner_of(box.size) - Voxel{1, 1, 1};
  const Voxel grid_last = corner_of(grid.size) - Voxel{1, 1, 1};
  const auto is_on_open_face = [&](Voxel at) {
    return std::ranges::any_of(std::array{0, 1, 2}, [&](int axis) {
      return (at[axis] == first[axis] && at[axis] > 0) ||
             (at[axis] == last[axis] && at[axis] < grid_last[axis]);
    });
  };
  // A hollow that reaches three of the scan's faces is a corner of the scan, and not a cut through a shaft.
  std::vector<uint32_t> faces(free.count, 0);
  std::vector<Hollow> hollows(free.count);
  for (size_t i = 0; i < free.runs.size(); ++i) {
    const Run run = free.runs[i];
    Hollow& hollow = hollows[free.labels[i]];
    const size_t start = (size_t{run.slice} * box.size.y + run.row) * box.size.x + run.column;
    for (int x = 0; x < run.length && !hollow.is_open; ++x) {
      const Voxel at = first + Voxel{run.column + x, run.row, run.slice};
      uint32_t& reached = faces[free.labels[i]];
      for (int axis = 0; axis < 3; ++axis)
        reached |= static_cast<uint32_t>(at[axis] == 0 || at[axis] == grid_last[axis]) << axis;
      hollow.is_open = is_on_open_face(at) || count_bits(reached) > 1;
      hollow.squared_depth =
          std::max<double>(hollow.squared_depth, squared_depths[start + static_cast<size_t>(x)]);
      ++hollow.cubes;
      hollow.air += static_cast<size_t>(grid.value(at) < work_air * 9 / 10);
    }
  }
  return select_components(free, box.size, [&](uint32_t i) {
    const double depth = std::sqrt(hollows[i].squared_depth);
    return !hollows[i].is_open && depth >= cavity_widening * radius && depth < widest_marrow &&
           static_cast<double>(hollows[i].air) <= most_air_in_marrow * static_cast<double>(hollows[i].cubes);
  });
}

/// The cubes of `mask`, which covers `box`, that have at least `least` Hounsfield units.
BitMask at_least(double least, const BitMask& mask, const WorkGrid& grid, VoxelBox box) {
  BitMask dense = BitMask::empty(box.size);
  for_each_voxel(mask, [&](Voxel at) {
    if (grid.value(at + corner_of(box.first)) >= least) add_voxel(dense, at);
  });
  return dense;
}

BitMask with_marrow(const BitMask& bone, const WorkGrid& grid, VoxelBox box, Job& job) {
  const HostBuffer<float> squared_depths = squared_distances(bone, work_spacing, job);
  BitMask solid = bone.clone();
  for (const double radius : trapped_radii) {
    const BitMask centres = trapped_centres(grid, box, bone, squared_depths, radius, job);
    if (count_voxels(centres) > 0) solid |= dilated(centres, radius, work_spacing, job);
  }
  return closed_in_scan(solid, pore_radius, job);
}

/// Where the cortex is thick, the bone ends with it. What is thin and faint outside it is gum, tendon or
/// vessel, and so is a scrap that hung on that.
BitMask without_flesh(BitMask solid, const WorkGrid& grid, VoxelBox box, Job& job) {
  BitMask flesh = dilated(at_least(thick_cortex, solid, grid, box), thick_cortex_reach, work_spacing, job);
  flesh -= opened(solid, pore_radius, work_spacing, job);
  flesh -= closed_in_scan(at_least(thick_cortex / 2, solid, grid, box), strand_radius, job);
  flesh &= solid;
  solid -= flesh;
  if (count_voxels(solid) == 0) return flesh;
  return without_small_components(solid, scrap_share, job);
}

BitMask solid_of(const WorkGrid& grid, VoxelBox box, std::span<const uint32_t> cubes, const BitMask& obscured,
                 Job& job) {
  BitMask bone = BitMask::empty(box.size);
  for (const uint32_t cube : cubes) add_voxel(bone, grid.voxel(cube) - corner_of(box.first));
  const BitMask cortex = at_least(plain_cortex, bone, grid, box);
  BitMask solid = with_marrow(bone, grid, box, job);

  // Strands of vessel, tendon and streak are thin, faint, and lead away from the bone.
  BitMask sturdy = opened(solid, strand_radius, work_spacing, job);
  sturdy |= cortex;
  solid &= dilated(closed_in_scan(sturdy, dent_radius, job), work_step, work_spacing, job);

  // Where the cortex is too thin to see, fatty spongy bone leaves a dent with no cortex to line it.
  BitMask unlined = solid.clone();
  unlined -= dilated(cortex, lining_reach, work_spacing, job);
  for_each_voxel(closed_in_scan(solid, dent_radius, job), [&](Voxel at) {
    const Voxel cube = at + corner_of(box.first);
    if (grid.value(cube) >= faint_spongy_bone || has_voxel(obscured, cube)) add_voxel(solid, at);
  });
  solid |= closed_in_scan(unlined, dent_radius, job);
  return with_marrow(without_flesh(std::move(solid), grid, box, job), grid, box, job);
}

}  // namespace

SolidBones fill_bones(const WorkGrid& grid, std::span<const std::vector<uint32_t>> bones,
                      std::span<const uint32_t> seeded, const BitMask& obscured, Job& job) {
  SolidBones solids{HostBuffer<uint32_t>(grid.size.voxels(), no_bone), std::vector<VoxelBox>(bones.size())};
  std::vector<uint32_t> order;
  for (uint32_t bone = 0; bone < bones.size(); ++bone) {
    if (work_voxel_volume * static_cast<double>(bones[bone].size()) < least_bone &&
        std::ranges::count(seeded, bone) == 0)
      continue;
    order.push_back(bone);
    for (const uint32_t cube : bones[bone]) solids.owners[cube] = bone;
  }
  // By extent and not by volume, so that a thin cortex comes before the spongy bone within it.
  std::vector<VoxelBox> boxes(bones.size());
  for (const uint32_t bone : order) boxes[bone] = box_round(grid, bones[bone]);
  std::ranges::stable_sort(order, std::greater{}, [&](uint32_t bone) { return boxes[bone].size.voxels(); });

  std::vector<uint8_t> is_gone(bones.size(), 0);
  for (const uint32_t bone : order) {
    if (is_gone[bone] != 0) continue;
    const VoxelBox box = solids.boxes[bone] = boxes[bone];
    // Mineral that its solid leaves out is not bone.
    for (const uint32_t cube : bones[bone]) solids.owners[cube] = no_bone;
    std::map<uint32_t, size_t> covered;
    for_each_voxel(solid_of(grid, box, bones[bone], obscured, job), [&](Voxel at) {
      uint32_t& owner = solids.owners[grid.index(at + corner_of(box.first))];
      if (owner == no_bone) owner = bone;
      if (owner != bone) ++covered[owner];
    });
    for (const auto& [other, count] : covered) {
      const bool is_filled = solids.has(other);
      const auto is_dense = [&](uint32_t cube) { return grid.values[cube] > densest_spongy_bone; };
      if (is_filled ||
          (std::ranges::count(seeded, other) > 0 &&
           2 * std::ranges::count_if(bones[other], is_dense) > std::ssize(bones[other])) ||
          static_cast<double>(count) < island_share * static_cast<double>(bones[other].size()))
        continue;
      is_gone[other] = 1;
      for (const uint32_t cube : bones[other]) solids.owners[cube] = bone;
    }
  }
  return solids;
}

}  // namespace kigata
