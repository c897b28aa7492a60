// The connected components of a mask, and what is commonly done with them: hysteresis and filling holes.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/labels.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// Throws InputError if the mask has more runs than can be numbered in 32 bits.
MaskComponents find_components(const BitMask& mask, Connectivity connectivity, Job& job);

/// The voxels of each component.
std::vector<uint64_t> component_sizes(const MaskComponents& components);

/// The voxels that each component has in `other`, a mask of the same grid.
std::vector<uint64_t> component_overlaps(const MaskComponents& components, const BitMask& other);

/// The component that holds a voxel of a grid of `size`, if any does.
std::optional<uint32_t> component_at(const MaskComponents& components, GridSize size, Vec3<uint32_t> voxel);

/// The components for which `keep(component)` holds. It is called once for each, on the calling thread.
BitMask select_components(const MaskComponents& components, GridSize size,
                          const std::function<bool(uint32_t)>& keep);

/// `mask` without the face-connected components that have less than `share` of the largest one's voxels.
BitMask without_small_components(const BitMask& mask, double share, Job& job);

/// The runs of each component.
std::vector<Runs> runs_by_component(const MaskComponents& components);

/// The components of `mask` that share a voxel with `seeds`. With two thresholds, this is hysteresis.
BitMask components_touching(const BitMask& mask, const BitMask& seeds, Connectivity connectivity, Job& job);

/// `mask` with every component of its complement that does not reach the grid's faces. With a connectivity
/// in the slice, it fills what each slice encloses.
BitMask holes_filled(const BitMask& mask, Connectivity connectivity, Job& job);

}  // namespace kigata
