// One slice cut at an iso-value: its runs inside and outside, and the regions that they form in the slice.
//
// Voxels are connected as the polygonizer connects them: those inside across faces, and those outside across
// faces and edges (6- and 18-connectivity). All round the volume is outside.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "kernels/core/voxel_type.h"
#include "kernels/polygonize/field.h"

namespace kigata::masks {

/// The rows of a slice are laid end to end, each followed by one voxel that is outside. So voxel (x, y) has
/// the place `y * row_pitch(size) + x`, and the voxel in the row before is a fixed distance behind.
inline uint32_t row_pitch(GridSize size) { return size.x + 1; }

/// Even runs are outside and odd ones inside. The first and the last have no end, and are in region 0.
/// As constructed, it is a plane beyond the volume.
struct SliceRuns {
  static constexpr uint32_t endless = UINT32_MAX;

  std::vector<uint32_t> ends{endless};  ///< For each run, the place after its last voxel.
  std::vector<uint32_t> labels{0};      ///< For each run, its region. A caller may renumber them.
};

/// Runs of one sign that are connected within their slice.
struct SliceRegion {
  uint32_t first_run = 0;
  uint32_t voxels = 0;
  /// Six for each voxel, less two for each face that it shares with an earlier voxel of its sign. Summed over
  /// a component, that is the number of its faces on the surface.
  int64_t faces = 0;
};

/// Regions are numbered in the order of their first runs. Region 0's counts mean nothing.
struct SliceRegions {
  SliceRuns runs;
  std::vector<SliceRegion> regions;
};

/// A voxel is inside if its value is at least `iso`.
SliceRegions find_slice_regions(const std::byte* slice, VoxelType type, GridSize size, double iso);

/// The labels of regions that are connected, the lower slice's first.
using RegionLinks = std::vector<std::pair<uint32_t, uint32_t>>;

/// Links a slice with the one below, and takes the faces between them off `upper`'s regions. A link may be
/// listed more than once.
RegionLinks link_slices(const SliceRuns& lower, SliceRegions& upper, GridSize size);

/// Walks along two slices together, and calls `visit(run of a, run of b, length)` for each stretch in which
/// neither changes, except the endless last. Place p of `a` faces place `p - shift` of `b`.
///
/// Where both change at one place there is a stretch of length 0. If they change in opposite senses, it is
/// that of the two runs outside, which touch there along an edge.
template <class Visit>
void for_each_stretch(const SliceRuns& a, const SliceRuns& b, uint32_t shift, const Visit& visit) {
  const uint32_t* const a_ends = a.ends.data();
  const uint32_t* const b_ends = b.ends.data();
  uint32_t i = 0;
  uint32_t j = 0;
  uint64_t start = 0;
  for (size_t steps = a.ends.size() + b.ends.size() - 2; steps > 0; --steps) {
    // Of two runs that end together, the one inside is left first. There is no branch to mispredict.
    const uint64_t a_end = a_ends[i];
    const uint64_t b_end = uint64_t{b_ends[j]} + shift;
    const bool leaves_a = a_end < b_end + i % 2;
    const uint64_t end = leaves_a ? a_end : b_end;
    visit(i, j, static_cast<uint32_t>(end - start));
    start = end;
    i += leaves_a ? 1 : 0;
    j += leaves_a ? 0 : 1;
  }
}

}  // namespace kigata::masks
