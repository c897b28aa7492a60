// Slices are labelled side by side, and only their regions, which are far fewer than their runs, are joined
// on one thread. With the polygonizer's connectivity the components form a tree (Rosenfeld, "Adjacency in
// Digital Pictures", 1974), and each edge of the tree is one shell. Whatever a component encloses starts
// after it, so the voxel before its first belongs to its parent.
#include "host/methods/clean/voxel_components.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/slabs.h"
#include "kernels/core/parallel.h"
#include "kernels/masks/disjoint_sets.h"

namespace kigata {
namespace {

/// The most that a run and a region take, here and while pieces are chosen.
constexpr uint64_t bytes_per_run = 8;
constexpr uint64_t bytes_per_region = 80;

/// Joins the regions of slices as they come. Until `finish`, regions are numbered through the whole volume,
/// and region 0 is the plane below it.
class RegionJoiner {
 public:
  RegionJoiner(const Geometry& geometry, uint64_t memory) : geometry_(geometry), memory_(memory) {
    sets_.add(1);
  }

  /// Takes the next slices.
  void add(std::vector<masks::SliceRegions> slices) {
    std::vector<masks::RegionLinks> links(slices.size());
    const masks::SliceRuns& below = slices_.empty() ? beyond_ : slices_.back();
    parallel_tasks(slices.size(), [&](size_t i) {
      links[i] = link_slices(i == 0 ? below : slices[i - 1].runs, slices[i], geometry_.size);
    });
    for (size_t i = 0; i < slices.size(); ++i) append(std::move(slices[i]), links[i]);
  }

  VoxelComponents finish() && {
    // All that is outside in the last slice is open to the plane above it.
    const std::vector<uint32_t>& top = slices_.back().labels;
    for (size_t run = 0; run < top.size(); run += 2) sets_.join(0, first_regions_.back() + top[run]);

    const std::vector<uint32_t> labels = std::move(sets_).into_labels();
    VoxelComponents found{.slices = std::move(slices_)};
    for (size_t i = 0; i < regions_.size(); ++i) {
      const VoxelComponent& region = regions_[i];
      if (labels[i] == found.components.size())
        found.components.push_back({.parent = labels[region.parent], .is_inside = region.is_inside});
      found.components[labels[i]].volume += region.volume;
      found.components[labels[i]].faces += region.faces;
    }
    parallel_tasks(found.slices.size(), [&](size_t z) {
      for (uint32_t& label : found.slices[z].labels) label = labels[first_regions_[z] + label];
    });
    return found;
  }

 private:
  void append(masks::SliceRegions slice, const masks::RegionLinks& links) {
    bytes_ += bytes_per_run * slice.runs.ends.size() + bytes_per_region * slice.regions.size();
    if (bytes_ > memory_ / 2 || regions_.size() + slice.regions.size() >= UINT32_MAX) {
      throw InputError(
          "the surface is too intricate to choose its pieces in {} of memory. Raise --memory, or choose an "
          "iso above the noise.",
          describe_byte_count(memory_));
    }
    const auto first = static_cast<uint32_t>(regions_.size());
    const uint32_t first_below = first_regions_.empty() ? 0 : first_regions_.back();
    const double voxel_volume = geometry_.voxel_volume(static_cast<uint32_t>(slices_.size()));
    for (const masks::SliceRegion& region : slice.regions) {
      const uint32_t before = region.first_run == 0 ? 0 : first + slice.runs.labels[region.first_run - 1];
      regions_.push_back({region.voxels * voxel_volume, region.faces, before, region.first_run % 2 == 1});
    }
    sets_.add(slice.regions.size());
    sets_.join(0, first);
    for (const auto& [lower, upper] : links) sets_.join(first_below + lower, first + upper);
    first_regions_.push_back(first);
    slices_.push_back(std::move(slice.runs));
  }

  const Geometry& geometry_;
  uint64_t memory_;
  uint64_t bytes_ = 0;
  masks::SliceRuns beyond_;
  std::vector<masks::SliceRuns> slices_;
  std::vector<uint32_t> first_regions_;  ///< Of each slice.
  /// Each region as if it were a component. Its `parent` is the region before its first voxel.
  std::vector<VoxelComponent> regions_{1};
  masks::DisjointSets sets_;
};

}  // namespace

VoxelComponents find_voxel_components(Volume& volume, double stored_iso, Job& job) {
  const VolumeHeader& header = volume.header();
  RegionJoiner joiner(header.geometry, job.memory);
  for_each_slab(volume, SlabOverlap::none, job, "Finding pieces", [&](const Slab& slab) {
    // Noise has a run for every other voxel, so a slab's runs may take far more memory than its voxels.
    constexpr uint64_t most_bytes_per_voxel = 40;
    const uint64_t fitting = job.memory / 4 / (most_bytes_per_voxel * header.geometry.size.slice_voxels());
    const auto batch = static_cast<uint32_t>(std::clamp<uint64_t>(fitting, 1, slab.count));
    for (uint32_t first = 0; first < slab.count; first += batch) {
      std::vector<masks::SliceRegions> slices(std::min(batch, slab.count - first));
      parallel_tasks(slices.size(), [&](size_t i) {
        slices[i] = masks::find_slice_regions(&slab.voxels[(first + i) * header.slice_bytes()], header.type,
                                              header.geometry.size, stored_iso);
      });
      joiner.add(std::move(slices));
    }
  });
  return std::move(joiner).finish();
}

void append_vertex_components(const VoxelComponents& found, GridSize size, uint32_t layer,
                              std::vector<uint32_t>& components) {
  const masks::SliceRuns beyond;
  const masks::SliceRuns& lower = layer == 0 ? beyond : found.slices[layer - 1];
  const masks::SliceRuns& upper = layer == size.z ? beyond : found.slices[layer];
  // Of two components that touch, the later lies within the other, and the shell between them is its own.
  for (size_t run = 1; run < lower.labels.size(); ++run)
    components.push_back(std::max(lower.labels[run - 1], lower.labels[run]));
  const auto append_pairs = [&](const masks::SliceRuns& other, uint32_t shift) {
    for_each_stretch(lower, other, shift, [&](uint32_t a, uint32_t b, uint32_t length) {
      if ((a ^ b) % 2 != 0)
        components.insert(components.end(), length, std::max(lower.labels[a], other.labels[b]));
    });
  };
  append_pairs(lower, masks::row_pitch(size));
  append_pairs(upper, 0);
}

}  // namespace kigata
