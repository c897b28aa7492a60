// The steps are in host/methods/bones, and docs/bones.md describes the method as a whole.
#include "host/methods/segment/bones.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/methods/bones/anchor.h"
#include "host/methods/bones/joints.h"
#include "host/methods/bones/lumps.h"
#include "host/methods/bones/mineral.h"
#include "host/methods/bones/outline.h"
#include "host/methods/bones/solid.h"
#include "host/methods/bones/streaks.h"
#include "host/methods/bones/work_grid.h"
#include "host/methods/masks/masks.h"
#include "host/methods/metal/metal.h"
#include "host/methods/segment/body.h"

namespace kigata {
namespace {

/// From fat to muscle.
constexpr Interval flesh_hounsfield{-150, 100};

/// A seed that keeps falling on islands of spongy bone is given up after this many tries.
constexpr int most_anchorings = 4;

/// A warning names no more places than this.
constexpr size_t most_doubts_listed = 6;

/// The seeds by name, in the order in which the names first appear.
struct NamedAnchors {
  std::vector<std::string> names;
  std::vector<std::vector<uint32_t>> cubes;  ///< Of each name.
  std::vector<uint32_t> all_cubes;
};

NamedAnchors anchor_seeds(std::span<const BoneSeed> seeds, const VolumePtr& ct, const WorkGrid& grid,
                          const BitMask& mineral, const BitMask& obscured) {
  NamedAnchors anchors;
  for (const BoneSeed& seed : seeds) {
    const uint32_t cube = anchor_seed(seed.name, seed.point, ct, grid, mineral, obscured);
    const auto name =
        static_cast<size_t>(std::ranges::find(anchors.names, seed.name) - anchors.names.begin());
    if (name == anchors.names.size()) {
      anchors.names.push_back(seed.name);
      anchors.cubes.emplace_back();
    }
    for (size_t other = 0; other < anchors.names.size(); ++other) {
      if (other != name && std::ranges::count(anchors.cubes[other], cube) > 0) {
        throw InputError(
            "the seeds {} and {} mark the same spot of bone. Move each further into its own bone.",
            anchors.names[other], seed.name);
      }
    }
    anchors.cubes[name].push_back(cube);
    anchors.all_cubes.push_back(cube);
  }
  return anchors;
}

/// The bones on the work grid.
struct CubeSkeleton {
  std::vector<std::string> names;
  Lumps lumps;
  Partition partition;
  std::vector<uint32_t> seeded;  ///< The bone of each name.
  SolidBones solids;
  BitMask obscured;
};

CubeSkeleton find_skeleton(const VolumePtr& ct, const WorkGrid& grid, std::span<const BoneSeed> seeds,
                           Job& job) {
  const std::vector<MetalObject> metal = find_metal(*ct, job);
  const BitMask mineral = find_mineral(grid, metal, job);
  const BitMask obscured = obscured_by(metal, grid, job);
  const WorkGrid mended = metal.empty() ? WorkGrid{} : without_dark_bands(grid, metal, job);
  BitMask footholds = without_specks(mineral, job);
  for (int attempt = 1;; ++attempt) {
    const NamedAnchors anchors = anchor_seeds(seeds, ct, grid, footholds, obscured);
    CubeSkeleton found{anchors.names,
                       find_lumps(metal.empty() ? grid : mended, mineral, anchors.all_cubes, job)};
    std::vector<std::vector<uint32_t>> seed_lumps = anchors.cubes;
    for (std::vector<uint32_t>& of_name : seed_lumps) {
      for (uint32_t& seed : of_name) seed = found.lumps.lump_at(seed);
    }
    found.partition = part_at_joints(found.lumps.graph, seed_lumps);
    const Grouping& bones = found.partition.bones;
    for (const std::vector<uint32_t>& of_name : seed_lumps) found.seeded.push_back(bones.of[of_name.front()]);

    std::vector<std::vector<uint32_t>> cubes(bones.count);
    for (size_t i = 0; i < found.lumps.cubes.size(); ++i)
      cubes[bones.of[found.lumps.lumps.of[i]]].push_back(found.lumps.cubes[i]);
    found.solids = fill_bones(grid, cubes, found.seeded, obscured, job);
    found.obscured = obscured.clone();

    // A seed on an island of spongy bone means the bone round it. If another name has that bone, the two
    // must be parted, so the seed is anchored again without the island.
    BitMask islands = BitMask::empty(grid.size);
    for (uint32_t& bone : found.seeded) {
      if (found.solids.has(bone)) continue;
      const uint32_t host = found.solids.owners[cubes[bone].front()];
      if (std::ranges::count(found.seeded, host) == 0) {
        bone = host;
        continue;
      }
      for (const uint32_t cube : cubes[bone]) add_voxel(islands, grid.voxel(cube));
    }
    if (count_voxels(islands) == 0 || attempt == most_anchorings) return found;
    footholds -= dilated(islands, work_step, work_spacing, job);
  }
}

/// A bone on the CT's grid.
struct OutlinedBone {
  uint32_t bone = 0;
  Structure structure;
  double volume = 0;
};

std::vector<OutlinedBone> outline_bones(Volume& ct, const WorkGrid& grid, const CubeSkeleton& skeleton,
                                        std::span<const uint32_t> bones, Job& job) {
  BoneOutliner outliner(ct, grid, skeleton.solids, skeleton.obscured, job);
  std::vector<OutlinedBone> outlined;
  for (const uint32_t bone : bones) {
    Runs runs = skeleton.solids.has(bone) ? outliner.outline(bone) : Runs{};
    const double volume = volume_of(runs, ct.geometry());
    outlined.push_back({bone, {{}, std::move(runs)}, volume});
  }
  return outlined;
}

/// Drops the rails of the table and the like. A dry specimen has no flesh to tell it from them, so there all
/// stays.
void drop_outside_patient(std::vector<OutlinedBone>& bones, Volume& ct, Job& job) {
  BitMask flesh = threshold_mask(ct, flesh_hounsfield, job);
  uint64_t bone_voxels = 0;
  for (const OutlinedBone& bone : bones) {
    for (const Run run : bone.structure.runs) {
      bone_voxels += run.length;
      flesh.insert(run);
    }
  }
  if (bone_voxels == 0 || count_voxels(flesh) < 2 * bone_voxels) return;
  const BitMask body = find_body(ct, job);
  std::erase_if(bones, [&](const OutlinedBone& bone) {
    uint64_t all = 0, inside = 0;
    for (const Run run : bone.structure.runs) {
      all += run.length;
      inside += body.count_in(run);
    }
    return 2 * inside < all;
  });
}

void warn_of_doubts(const Partition& partition, std::span<const OutlinedBone> bones,
                    const std::function<Vec3d(uint32_t)>& place_of_lump, Feedback& feedback) {
  std::map<uint32_t, std::string> names;
  for (const OutlinedBone& bone : bones) names[bone.bone] = bone.structure.segment.name;
  std::vector<std::string> doubts;
  for (const JointDoubt& doubt : partition.doubts) {
    auto own = names.find(partition.bones.of[doubt.node]),
         other = names.find(partition.bones.of[doubt.other]);
    if (own == names.end()) std::swap(own, other);
    if (own == names.end()) continue;
    const Vec3d at = place_of_lump(doubt.node);
    const std::string place = fmt::format("near {:.0f}, {:.0f}, {:.0f}", at.x, at.y, at.z);
    doubts.push_back(doubt.is_cut ? fmt::format("{} was parted from {} with no clear joint, {}", own->second,
                                                other == names.end() ? "other bone" : other->second, place)
                                  : fmt::format("{} may be two bones that meet {}", own->second, place));
  }
  if (doubts.empty()) return;
  if (doubts.size() > most_doubts_listed) {
    const size_t more = doubts.size() - most_doubts_listed;
    doubts.resize(most_doubts_listed);
    doubts.push_back(fmt::format("and {} more", more));
  }
  feedback.warn(fmt::format(
      "A separation is doubtful: {}. Check the preview. Seeds of two names part bones, and seeds of one name "
      "join them.",
      fmt::join(doubts, "; ")));
}

}  // namespace

std::vector<Structure> find_bones(const VolumePtr& ct, std::span<const BoneSeed> seeds, Job& job) {
  const WorkGrid grid = make_work_grid(*ct, job);
  const CubeSkeleton skeleton = find_skeleton(ct, grid, seeds, job);
  const Lumps& lumps = skeleton.lumps;
  const SolidBones& solids = skeleton.solids;

  std::vector<uint32_t> wanted = skeleton.seeded;
  for (uint32_t bone = 0; seeds.empty() && bone < solids.boxes.size(); ++bone) {
    if (solids.has(bone)) wanted.push_back(bone);
  }
  std::vector<OutlinedBone> bones = outline_bones(*ct, grid, skeleton, wanted, job);
  if (seeds.empty()) {
    drop_outside_patient(bones, *ct, job);
    std::erase_if(bones, [](const OutlinedBone& bone) { return bone.structure.runs.empty(); });
    std::ranges::stable_sort(bones, std::greater{}, &OutlinedBone::volume);
    if (bones.empty())
      throw InputError("it shows no bone: nothing in the patient is dense and large enough.");
  }
  for (size_t i = 0; i < bones.size(); ++i) {
    bones[i].structure.segment = {.value = static_cast<int64_t>(i + 1),
                                  .name = seeds.empty() ? fmt::format("bone {}", i + 1) : skeleton.names[i]};
    if (bones[i].structure.runs.empty())
      throw InputError("the seed {} is on a speck, not in a bone. Move it into the bone.", skeleton.names[i]);
  }

  const auto place_of_lump = [&](uint32_t lump) {
    const auto first = static_cast<size_t>(std::ranges::find(lumps.lumps.of, lump) - lumps.lumps.of.begin());
    const Vec3<uint32_t> voxel = grid.ct_voxel_of(grid.voxel(lumps.cubes[first]));
    return ct->geometry().position(voxel.x, voxel.y, voxel.z);
  };
  warn_of_doubts(skeleton.partition, bones, place_of_lump, job.feedback);

  std::vector<Structure> structures;
  structures.reserve(bones.size());
  for (OutlinedBone& bone : bones) structures.push_back(std::move(bone.structure));
  return structures;
}

}  // namespace kigata
