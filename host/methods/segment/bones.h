// Finds the bones of a CT: each one solid, and parted from its neighbours at the joints.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/label_map.h"
#include "host/geometry/volume/volume.h"
#include "kernels/core/vec3.h"

namespace kigata {

/// A point anywhere in a bone, its marrow included. Seeds of one name are one bone, and seeds of different
/// names are different bones.
struct BoneSeed {
  std::string name;
  Vec3d point{};  ///< In LPS millimetres.
};

/// Returns the bones on the grid of `ct`, whose real values must be Hounsfield units. They share no voxel,
/// and their values count from 1. With seeds, only the seeded bones are returned, in the order in which their
/// names first appear. Without, all are, the largest first, named "bone 1", "bone 2" and so on.
///
/// Warns of each doubtful separation. Throws InputError for a seed that is outside the volume, in air or in
/// no bone, and for a CT without bone.
std::vector<Structure> find_bones(const VolumePtr& ct, std::span<const BoneSeed> seeds, Job& job);

}  // namespace kigata
