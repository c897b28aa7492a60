// Each voxel near the label's surface looks along that surface's normal for edges: places where the grey
// values fall through the iso value going outwards. The edge nearest to the label's surface is the solid's.
// So marrow behind a cortex is inside, and a neighbour beyond a joint is not. With no edge, as at a gap in
// the cortex or a fused joint, the label's surface stands.
//
// Voxels then join or leave the label one by one, and none may open a hole or a cavity, or cut a piece off.
#include "host/methods/grey/within.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "host/geometry/rays/triangle_index.h"
#include "host/methods/grey/simple_voxel.h"
#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// A label is taken to be right to within this many voxels, its own or the scan's.
constexpr double reach_in_voxels = 1.25;

/// And no better than this, in millimetres. Labels on a fine grid are often resampled from a coarse one.
constexpr double least_reach = 2.5;

/// The three steps between a grid's voxels.
struct VoxelAxes {
  Vec3d column, row, slice;

  static VoxelAxes mean_of(const Geometry& geometry) {
    return {geometry.column_step, geometry.row_step, geometry.mean_slice_step()};
  }
  static VoxelAxes at_slice(const Geometry& geometry, int64_t slice) {
    return {geometry.column_step, geometry.row_step,
            (geometry.plane_origin(slice + 1) - geometry.plane_origin(slice - 1)) / 2};
  }

  Vec3d in_voxels(Vec3d move) const {
    return Vec3d{dot(cross(row, slice), move), dot(cross(slice, column), move),
                 dot(cross(column, row), move)} /
           dot(cross(column, row), slice);
  }

  /// A voxel's width along a unit direction.
  double width_along(Vec3d direction) const {
    return length(Vec3d{dot(column, direction), dot(row, direction), dot(slice, direction)});
  }

  double longest() const { return std::max({length(column), length(row), length(slice)}); }
};

/// Where the scan ends the label is only cut off, and its cap there is no surface to search from.
Mesh part_in_scan(const Mesh& surface, const Geometry& scan) {
  const VoxelAxes axes = VoxelAxes::mean_of(scan);
  const Box voxels{{}, {scan.size.x - 1.0, scan.size.y - 1.0, scan.size.z - 1.0}};
  const auto is_in_scan = [&](uint32_t vertex) {
    return voxels.contains(axes.in_voxels(surface.position(vertex) - scan.slice_origins[0]));
  };
  return keep_triangles(surface, parallel_select(surface.triangle_count(), [&](size_t i) {
                          return std::any_of(&surface.corners[3 * i], &surface.corners[3 * i] + 3,
                                             is_in_scan);
                        }));
}

/// What a voxel near the label's surface has found. Depths are positive inside, in millimetres.
struct EdgeFinding {
  VoxelIndex voxel;
  float label_depth;
  float depth;  ///< Below the edge if there is one, and else `label_depth`.
  bool has_edge;
};

class EdgeFinder {
 public:
  EdgeFinder(const GreyGrid& grey, float iso, const LabelledRegion& region, const Geometry& labels)
      : grey_(grey),
        iso_(iso),
        region_(region),
        label_axes_(VoxelAxes::mean_of(labels)),
        surface_(part_in_scan(region.surface, grey.geometry)),
        index_(surface_.corners.empty() ? nullptr : index_triangles(surface_)) {}

  /// `band` is the greatest depth that is of interest.
  EdgeFinding find(VoxelIndex voxel, float band) const {
    const float sign = has_voxel(region_.voxels, voxel) ? 1 : -1;
    const Vec3f position =
        grey_.geometry.position(voxel.x, voxel.y, static_cast<uint32_t>(voxel.z)).as<float>();
    const std::optional<NearestPoint> nearest = index_ ? index_->nearest(position, band) : std::nullopt;
    if (!nearest) return {voxel, sign * band, sign * band, false};
    // Very near the surface, the direction to it is mostly rounding.
    constexpr float least_distance = 0.01F;
    const Vec3f outwards = nearest->distance > least_distance
                               ? (nearest->point - position) * sign
                               : area_vector(surface_.triangle(nearest->triangle));
    const float label_depth = sign * std::max(nearest->distance, least_distance);
    const std::optional<float> edge = nearest_edge(voxel, normalized(outwards).as<double>(), label_depth);
    return {voxel, label_depth, edge.value_or(label_depth), edge.has_value()};
  }

 private:
  /// How far outwards from the voxel the edge is. One sample is at the voxel itself, so the result's sign
  /// agrees with the voxel's own value when the edge is beside it.
  std::optional<float> nearest_edge(VoxelIndex voxel, Vec3d outwards, float label_depth) const {
    const VoxelAxes axes = VoxelAxes::at_slice(grey_.geometry, voxel.z);
    const auto reach =
        static_cast<float>(std::max(least_reach, reach_in_voxels * std::max(label_axes_.width_along(outwards),
                                                                            axes.width_along(outwards))));
    const Vec3f per_mm = axes.in_voxels(outwards).as<float>();
    if (!(length(per_mm) > 0)) return std::nullopt;
    const float step = 0.5F / length(per_mm);
    const auto above_iso = [&](int32_t sample) {
      return grey_.interpolated(voxel.as<float>() + per_mm * (step * static_cast<float>(sample))) - iso_;
    };
    // Spongy bone wavers about the iso value. At a real edge the values a voxel further in are well above it.
    const auto is_firm = [&](int32_t sample) {
      constexpr float least_rise_to_fall = 0.25F;
      const float peak = std::max({above_iso(sample), above_iso(sample - 1), above_iso(sample - 2)});
      return peak >= -least_rise_to_fall *
                         std::min({above_iso(sample + 1), above_iso(sample + 2), above_iso(sample + 3)});
    };
    std::optional<float> best;
    float least_shift = reach;
    auto sample = static_cast<int32_t>(std::floor((label_depth - reach) / step));
    for (float inner = above_iso(sample); step * static_cast<float>(sample) < label_depth + least_shift;
         ++sample) {
      const float outer = above_iso(sample + 1);
      if (inner >= 0 && outer < 0 && is_firm(sample)) {
        const float edge = step * (static_cast<float>(sample) + inner / (inner - outer));
        if (std::abs(edge - label_depth) < least_shift) {
          least_shift = std::abs(edge - label_depth);
          best = edge;
        }
      }
      inner = outer;
    }
    return best;
  }

  const GreyGrid& grey_;
  float iso_;
  const LabelledRegion& region_;
  VoxelAxes label_axes_;
  Mesh surface_;
  std::unique_ptr<TriangleIndex> index_;
};

/// An edge that the neighbours do not see would be a spike or a pit. A voxel whose edge is further than
/// `tolerance` millimetres from the median of theirs takes that instead. Edges are compared by their
/// distances from the label's surface.
void drop_stray_edges(std::span<EdgeFinding> findings, const GreyGrid& grey, float tolerance) {
  GreyGrid shifts{grey.geometry, HostBuffer<float>(grey.values.size(), NAN)};
  parallel_for(findings.size(), [&](size_t i) {
    shifts.values[shifts.offset_of(findings[i].voxel)] = findings[i].depth - findings[i].label_depth;
  });
  parallel_for(findings.size(), [&](size_t i) {
    EdgeFinding& found = findings[i];
    std::array<float, neighbourhood_size> round{};
    size_t count = 0;
    for (int32_t k = 0; k < neighbourhood_size; ++k) {
      if (const float shift = shifts.at(found.voxel + step_to_neighbour(k)); !std::isnan(shift))
        round[count++] = shift;
    }
    std::nth_element(round.data(), round.data() + count / 2, round.data() + count);
    const float depth = found.label_depth + round[count / 2];
    if (std::abs(depth - found.depth) > tolerance) found = {found.voxel, found.label_depth, depth, false};
  });
}

bool touches_by_a_face(const BitMask& solid, VoxelIndex voxel) {
  return std::ranges::any_of(
      std::array<VoxelIndex, 3>{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
      [&](VoxelIndex step) { return has_voxel(solid, voxel + step) || has_voxel(solid, voxel - step); });
}

/// Moves the region's surface towards the edges, from the voxels nearest to it on. Only a voxel that is
/// itself at least `iso` may change the topology, by joining what a coarse label had left apart.
BitMask moved_to_edges(const BitMask& region, std::span<const EdgeFinding> findings, const GreyGrid& grey,
                       float iso) {
  BitMask solid = region.clone();
  std::vector<EdgeFinding> waiting;
  std::ranges::copy_if(findings, std::back_inserter(waiting), [](const EdgeFinding& found) {
    return (found.depth >= 0) != (found.label_depth >= 0);
  });
  std::ranges::stable_sort(waiting, {}, [](const EdgeFinding& found) { return std::abs(found.label_depth); });
  const auto try_to_change = [&](const EdgeFinding& found) {
    const bool joins = found.depth >= 0;
    const bool is_bridge = joins && grey.at(found.voxel) >= iso && touches_by_a_face(solid, found.voxel);
    if (!is_bridge && !is_simple_voxel(solid, found.voxel)) return false;
    const auto [x, y, z] = found.voxel.as<uint32_t>();
    if (joins) {
      solid.insert(x, y, z);
    } else {
      solid.erase(x, y, z);
    }
    return true;
  };
  for (size_t before = 0; before != waiting.size();) {
    before = waiting.size();
    std::vector<EdgeFinding> refused;
    for (const EdgeFinding& found : waiting) {
      if (!try_to_change(found)) refused.push_back(found);
    }
    waiting = std::move(refused);
  }
  return solid;
}

/// Sampling a label on another grid can break a few voxels off a thin part, or enclose a few. This drops the
/// pieces of `mask` that are that small, unless it has no larger.
BitMask without_specks(const BitMask& mask, Job& job) {
  constexpr uint64_t largest_speck = 26;
  const MaskComponents pieces = find_components(mask, Connectivity::faces, job);
  const std::vector<uint64_t> sizes = component_sizes(pieces);
  const auto is_large = [](uint64_t size) { return size > largest_speck; };
  if (std::ranges::none_of(sizes, is_large)) return mask.clone();
  return select_components(pieces, mask.size, [&](uint32_t piece) { return is_large(sizes[piece]); });
}

/// How steeply the values fall at the edges, per millimetre. Made-up values that are as steep blend in with
/// the real ones.
float typical_slope(std::span<const EdgeFinding> findings, const GreyGrid& grey, float iso, float within) {
  double values = 0;
  double depths = 0;
  for (const EdgeFinding& found : findings) {
    const float value = std::abs(grey.at(found.voxel) - iso);
    if (!found.has_edge || std::abs(found.depth) > within || !std::isfinite(value)) continue;
    values += value;
    depths += std::abs(found.depth);
  }
  return values > 0 && depths > 0 ? static_cast<float>(values / depths) : std::max(std::abs(iso), 1.0F);
}

}  // namespace

double edge_search_reach(const Geometry& labels, const Geometry& scan) {
  return std::max(least_reach, reach_in_voxels * std::max(VoxelAxes::mean_of(labels).longest(),
                                                          VoxelAxes::mean_of(scan).longest()));
}

double confine_to_region(GreyGrid& grey, float iso, const LabelledRegion& region, const Geometry& labels,
                         Job& job) {
  const Feedback::Timer timer(job.feedback, "within");
  const Vec3d spacing = voxel_spacing(grey.geometry);
  const auto voxel = static_cast<float>(largest(spacing));
  const auto band = static_cast<float>(edge_search_reach(labels, grey.geometry)) + voxel;
  BitMask near_surface = dilated(region.voxels, band, spacing, job);
  near_surface -= eroded(region.voxels, band, spacing, job);
  const HostBuffer<VoxelIndex> voxels = voxels_of(near_surface);
  HostBuffer<EdgeFinding> findings(voxels.size());
  const EdgeFinder finder(grey, iso, region, labels);
  parallel_for(voxels.size(), [&](size_t i) { findings[i] = finder.find(voxels[i], band); });
  drop_stray_edges(findings, grey, voxel / 2);

  BitMask solid = without_specks(moved_to_edges(region.voxels, findings, grey, iso), job);
  solid = complement(without_specks(complement(std::move(solid)), job));
  const float slope = typical_slope(findings, grey, iso, voxel);
  HostBuffer<float> values(findings.size());
  parallel_for(findings.size(), [&](size_t i) {
    // A voxel that the topology holds against its depth, or that has next to none, is just on its side.
    constexpr float least_depth_in_voxels = 0.02F;
    const EdgeFinding& found = findings[i];
    const float sign = has_voxel(solid, found.voxel) ? 1 : -1;
    const float own = grey.at(found.voxel);
    const bool stays = found.has_edge && (sign > 0 ? own >= iso : own < iso);
    values[i] =
        stays ? own : iso + sign * slope * std::max(sign * found.depth, least_depth_in_voxels * voxel);
  });
  std::ranges::fill(grey.values, iso - slope * band);
  for (const Run& run : runs_of(solid))
    std::fill_n(&grey.values[grey.offset_of({run.column, run.row, run.slice})], run.length,
                iso + slope * band);
  parallel_for(findings.size(), [&](size_t i) { grey.values[grey.offset_of(voxels[i])] = values[i]; });

  const auto edges = std::ranges::count_if(findings, &EdgeFinding::has_edge);
  return static_cast<double>(edges) / static_cast<double>(std::max<size_t>(findings.size(), 1));
}

}  // namespace kigata
