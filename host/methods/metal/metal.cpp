// Most scanners cut their values off at 3071 HU, and tooth enamel reaches that too, so no threshold alone
// finds metal. A saturated region is metal if any of these holds:
// - It is thicker than enamel can be.
// - It rises steeply. Enamel saturates in specks, within a tooth that is much larger and nearly as dense.
// - It has a value that only metal has, on a scanner with an extended scale.
#include "host/methods/metal/metal.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <utility>

#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"
#include "kernels/core/parallel.h"
#include "kernels/polygonize/vector_loops.h"

namespace kigata {
namespace {

constexpr double above_bone_hounsfield = 2000;    ///< Above cortical bone and dentine.
constexpr double saturated_hounsfield = 2950;     ///< Just under the ends of 12 bits: 2976, 3071 or 3095.
constexpr double above_enamel_hounsfield = 5000;  ///< Even with a sharp kernel's overshoot.

/// Enamel is at most 2.5 mm thick, so no ball of this radius fits in it.
constexpr double beyond_enamel_radius_mm = 1.5;

/// A steep region is saturated in at least this share of what is denser than bone. A blurred plate
/// of steel reaches about 0.85, and enamel under a sharp kernel about 0.6.
constexpr double steep_share = 0.75;

/// Less than this may be a cusp of enamel under a sharp kernel, or a clip whose streaks are faint.
constexpr double least_metal_mm3 = 25;

/// Metal that is thinner than this still blooms to such a width.
constexpr double probe_pitch_mm = 2;

/// Pieces that come within twice this of each other are reported as one object.
constexpr double joining_radius_mm = 3;

/// Sets a bit for each voxel of a row that might be at least `above_bone_hounsfield`, and returns whether any
/// is. `words` is as long as a row of the polygonizer's signs.
bool mark_dense(const std::byte* row, const VolumeHeader& header, std::span<uint64_t> words) {
  const GridSize size{header.geometry.size.x, 1, 1};
  // A unit to spare, so that rounding loses no voxel.
  polygonize::classify_slice(row, header.type, size, header.rescale.stored(above_bone_hounsfield - 1),
                             words.data());
  if (header.rescale.slope < 0) {
    for (uint64_t& word : words) word = ~word;
    words.back() &= (uint64_t{1} << size.x % 64) - 1;
  }
  return std::ranges::any_of(words, [](uint64_t word) { return word != 0; });
}

void append_voxel(Runs& runs, Run voxel) {
  if (!runs.empty() && runs.back().row == voxel.row &&
      runs.back().column + runs.back().length == voxel.column) {
    ++runs.back().length;
  } else {
    runs.push_back(voxel);
  }
}

MetalObject measured_object(Runs runs, const Geometry& geometry) {
  MetalObject object;
  for (const Run run : runs) {
    const double volume = run.length * geometry.voxel_volume(run.slice);
    object.centre += geometry.position(run.column + (run.length - 1) / 2.0, run.row, run.slice) * volume;
    object.volume += volume;
  }
  object.centre = object.centre / object.volume;
  object.runs = std::move(runs);
  return object;
}

/// The saturated runs of the steep regions among `dense`. Each saturated run lies within a dense one.
Runs steep_runs(const Runs& dense, const Runs& saturated, GridSize size, Job& job) {
  const VoxelBox box = box_round(dense, size, 0);
  const MaskComponents regions = find_components(bit_mask_of(dense, box), Connectivity::corners, job);
  const auto region_of = [&](Run run) {
    return component_at(regions, box.size,
                        {run.column - box.first.x, run.row - box.first.y, run.slice - box.first.z})
        .value_or(0);
  };
  const std::vector<uint64_t> sizes = component_sizes(regions);
  std::vector<double> within(regions.count);
  for (const Run run : saturated) within[region_of(run)] += run.length;
  Runs steep;
  for (const Run run : saturated) {
    const uint32_t region = region_of(run);
    if (within[region] >= steep_share * static_cast<double>(sizes[region])) steep.push_back(run);
  }
  return steep;
}

}  // namespace

MetalSearch::MetalSearch(VolumeHeader header) : header_(std::move(header)) {}

template <class T>
MetalSearch::Levels MetalSearch::search_slice(const T* voxels, uint32_t slice) const {
  const GridSize size = header_.geometry.size;
  std::vector<uint64_t> marks(polygonize::SignLayout(size).row_words);
  const auto is_suspect = [&](uint32_t row) {
    return mark_dense(reinterpret_cast<const std::byte*>(voxels + size_t{row} * size.x), header_, marks);
  };
  const auto pitch = static_cast<uint32_t>(
      std::clamp<double>(probe_pitch_mm / length(header_.geometry.row_step), 1, size.y));
  uint32_t probe = slice % pitch;
  while (probe < size.y && !is_suspect(probe)) probe += pitch;

  Levels found;
  for (uint32_t row = 0; probe < size.y && row < size.y; ++row) {
    if (!is_suspect(row)) continue;
    for (uint32_t column = 0; column < size.x; ++column) {
      if ((marks[column / 64] >> column % 64 & 1) == 0) continue;
      const double stored = voxels[size_t{row} * size.x + column];
      const double value = header_.rescale.real(stored);
      if (!(value >= above_bone_hounsfield) || (header_.padding && header_.padding->contains(stored)))
        continue;
      const Run voxel{static_cast<uint16_t>(slice), static_cast<uint16_t>(row), static_cast<uint16_t>(column),
                      1};
      append_voxel(found.dense, voxel);
      if (value >= saturated_hounsfield) append_voxel(found.saturated, voxel);
      if (value >= above_enamel_hounsfield) append_voxel(found.extreme, voxel);
    }
  }
  return found;
}

void MetalSearch::add(const Slab& slab) {
  const uint32_t first = std::clamp(next_slice_, slab.first, slab.first + slab.count);
  std::vector<Levels> slices(slab.first + slab.count - first);
  visit_voxel_type(header_.type, [&](auto zero) {
    const auto voxels = voxels_as<decltype(zero)>(slab.voxels);
    parallel_tasks(slices.size(), [&](size_t i) {
      const auto slice = static_cast<uint32_t>(first + i);
      slices[i] = search_slice(&voxels[(slice - slab.first) * header_.geometry.size.slice_voxels()], slice);
    });
  });
  for (const Levels& slice : slices) {
    for (const auto level : {&Levels::dense, &Levels::saturated, &Levels::extreme})
      (found_.*level).insert((found_.*level).end(), (slice.*level).begin(), (slice.*level).end());
  }
  next_slice_ = std::max(next_slice_, slab.first + slab.count);
}

std::vector<MetalObject> MetalSearch::objects(Job& job) const {
  if (volume_of(found_.saturated, header_.geometry) < least_metal_mm3) return {};
  // The voxel to spare keeps the box's faces from protecting anything from erosion.
  const VoxelBox box = box_round(found_.saturated, header_.geometry.size, 1);
  const Vec3d spacing = voxel_spacing(header_.geometry);
  const BitMask saturated = bit_mask_of(found_.saturated, box);

  BitMask certain = eroded(saturated, beyond_enamel_radius_mm, spacing, job);
  certain |= bit_mask_of(steep_runs(found_.dense, found_.saturated, header_.geometry.size, job), box);
  certain |= bit_mask_of(found_.extreme, box);
  // A filling does not make metal of all the saturated enamel that it touches.
  BitMask metal = dilated(certain, beyond_enamel_radius_mm, spacing, job);
  metal &= saturated;

  const MaskComponents groups =
      find_components(dilated(metal, joining_radius_mm, spacing, job), Connectivity::corners, job);
  std::vector<Runs> runs(groups.count);
  for (const Run run : runs_of(metal)) {
    runs[component_at(groups, box.size, {run.column, run.row, run.slice}).value_or(0)].push_back(
        {static_cast<uint16_t>(run.slice + box.first.z), static_cast<uint16_t>(run.row + box.first.y),
         static_cast<uint16_t>(run.column + box.first.x), run.length});
  }
  std::vector<MetalObject> objects;
  for (Runs& group : runs) {
    MetalObject object = measured_object(std::move(group), header_.geometry);
    if (object.volume >= least_metal_mm3) objects.push_back(std::move(object));
  }
  std::ranges::stable_sort(objects, std::greater{}, &MetalObject::volume);
  return objects;
}

std::vector<MetalObject> find_metal(Volume& ct, Job& job) {
  MetalSearch search(ct.header());
  for_each_slab(ct, SlabOverlap::none, job, "Looking for metal", [&](const Slab& slab) { search.add(slab); });
  return search.objects(job);
}

void warn_of_metal(const std::vector<MetalObject>& metal, Feedback& feedback) {
  if (metal.empty()) return;
  constexpr size_t most_named = 4;
  std::vector<std::string> places;
  for (size_t i = 0; i < std::min(metal.size(), most_named); ++i) {
    const Vec3d centre = metal[i].centre;
    places.push_back(fmt::format("{:.2f} ml at {},{},{}", metal[i].volume / 1000, std::lround(centre.x),
                                 std::lround(centre.y), std::lround(centre.z)));
  }
  if (metal.size() > most_named) places.push_back(fmt::format("and {} more", metal.size() - most_named));
  feedback.warn(
      fmt::format("There is metal in the scan: {} (LPS, mm). Its streaks can join what is apart and cut what "
                  "is whole, so "
                  "check the result in those slices.",
                  fmt::join(places, "; ")));
}

}  // namespace kigata
