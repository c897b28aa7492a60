// Each slice's plane cuts the triangles into segments, and each row of voxel centres crosses those. Along a
// row, a voxel is inside where the crossings so far, counted with their direction, do not cancel: the
// non-zero winding rule. That keeps cavities, and joins pieces that pass through each other.
//
// A point that lies exactly on a plane or a row counts as above it. Both triangles at an edge compute its cut
// from the same ends in the same order, so the outlines are exactly closed, and no row leaks.
#include "host/methods/surface/voxelize.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <tuple>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/mesh/check.h"
#include "host/geometry/volume/label_map.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Gives positions as (column, row, depth), where depth is in millimetres along the slices' normal.
class GridAxes {
 public:
  explicit GridAxes(const Geometry& geometry) : size_(geometry.size) {
    const Vec3d area = cross(geometry.column_step, geometry.row_step);
    to_column_ = cross(geometry.row_step, area) / dot(area, area);
    to_row_ = cross(area, geometry.column_step) / dot(area, area);
    normal_ = normalized(area) * (dot(area, geometry.mean_slice_step()) < 0 ? -1 : 1);
    for (const Vec3d origin : geometry.slice_origins) origins_.push_back((*this)(origin));
    depths_ = {(*this)(geometry.plane_origin(-1)).z, (*this)(geometry.plane_origin(size_.z)).z};
  }

  Vec3d operator()(Vec3d point) const {
    return {dot(point, to_column_), dot(point, to_row_), dot(point, normal_)};
  }

  GridSize size() const { return size_; }

  /// The first voxel of `slice`. In a tilted stack, its column and row differ from slice to slice.
  Vec3d origin(size_t slice) const { return origins_[slice]; }

  /// The first slice that is deeper than `depth`.
  size_t slice_after(double depth) const {
    return static_cast<size_t>(std::ranges::upper_bound(origins_, depth, {}, &Vec3d::z) - origins_.begin());
  }

  /// Whether a point on these axes is near enough to the grid that it could be on a surface made from it.
  bool covers(Vec3d point) const {
    constexpr double spare_voxels = 2;
    const Vec3d offset = point - origins_[std::min(slice_after(point.z), origins_.size() - 1)];
    return depths_.contains(point.z) &&
           Interval{-spare_voxels, size_.x - 1 + spare_voxels}.contains(offset.x) &&
           Interval{-spare_voxels, size_.y - 1 + spare_voxels}.contains(offset.y);
  }

 private:
  GridSize size_;
  Vec3d to_column_{}, to_row_{}, normal_{};
  std::vector<Vec3d> origins_;
  Interval depths_;
};

/// Where a row of voxel centres passes through the surface.
struct RowCrossing {
  uint32_t row;
  uint32_t column;  ///< Of the first voxel beyond it.
  int winding;      ///< 1 or -1.
};

uint32_t index_within(double index, uint32_t count) {
  return static_cast<uint32_t>(std::clamp<double>(index, 0, count));
}

void add_crossings(Vec3d from, Vec3d to, GridSize size, std::vector<RowCrossing>& crossings) {
  const int winding = from.y < to.y ? 1 : -1;
  if (winding < 0) std::swap(from, to);
  const uint32_t end = index_within(std::floor(to.y) + 1, size.y);
  for (uint32_t row = index_within(std::floor(from.y) + 1, size.y); row < end; ++row) {
    const double column = from.x + (to.x - from.x) * ((row - from.y) / (to.y - from.y));
    crossings.push_back({row, index_within(std::floor(column) + 1, size.x), winding});
  }
}

/// The ends of the segment in which the plane through `origin` cuts a triangle, measured from `origin`.
std::array<Vec3d, 2> cut_by_slice(const std::array<Vec3d, 3>& triangle, Vec3d origin) {
  std::array<Vec3d, 2> ends{};
  for (size_t i = 0; i < 3; ++i) {
    Vec3d low = triangle[i];
    Vec3d high = triangle[(i + 1) % 3];
    const bool rises = low.z < origin.z;
    if (rises == (high.z < origin.z)) continue;
    if (!rises) std::swap(low, high);
    ends[rises ? 0 : 1] = low + (high - low) * ((origin.z - low.z) / (high.z - low.z)) - origin;
  }
  return ends;
}

Runs runs_between(std::vector<RowCrossing> crossings, size_t slice) {
  std::ranges::sort(crossings, {}, [](const RowCrossing& at) { return std::tuple(at.row, at.column); });
  Runs runs;
  int winding = 0;
  for (size_t i = 0; i < crossings.size(); ++i) {
    const RowCrossing& start = crossings[i];
    winding += start.winding;
    if (winding == 0) continue;
    if (i + 1 == crossings.size() || crossings[i + 1].row != start.row) {
      throw InputError(
          "its triangles do not all face the same way, so it has no definite inside. 'kigata info' lists its "
          "defects.");
    }
    if (const uint32_t length = crossings[i + 1].column - start.column; length > 0) {
      runs.push_back({static_cast<uint16_t>(slice), static_cast<uint16_t>(start.row),
                      static_cast<uint16_t>(start.column), static_cast<uint16_t>(length)});
    }
  }
  return runs;
}

Runs runs_inside(const Mesh& solid, const GridAxes& axes) {
  std::vector<Vec3d> points(solid.points.size());
  parallel_for(points.size(), [&](size_t i) { points[i] = axes(solid.position(i)); });
  const auto triangle = [&](size_t i) {
    return std::array{points[solid.corners[3 * i]], points[solid.corners[3 * i + 1]],
                      points[solid.corners[3 * i + 2]]};
  };
  std::vector<std::vector<uint32_t>> triangles_by_slice(axes.size().z);
  for (uint32_t i = 0; i < solid.triangle_count(); ++i) {
    const auto [low, high] = std::ranges::minmax(triangle(i), {}, &Vec3d::z);
    const size_t end = axes.slice_after(high.z);
    for (size_t slice = axes.slice_after(low.z); slice < end; ++slice) triangles_by_slice[slice].push_back(i);
  }
  std::vector<Runs> runs_by_slice(axes.size().z);
  parallel_tasks(runs_by_slice.size(), [&](size_t slice) {
    std::vector<RowCrossing> crossings;
    for (const uint32_t i : triangles_by_slice[slice]) {
      const auto [from, to] = cut_by_slice(triangle(i), axes.origin(slice));
      add_crossings(from, to, axes.size(), crossings);
    }
    runs_by_slice[slice] = runs_between(std::move(crossings), slice);
  });
  Runs runs;
  for (const Runs& slice : runs_by_slice) runs.insert(runs.end(), slice.begin(), slice.end());
  return runs;
}

/// The closed pieces that get a label each: the parts, or the whole if they are only patches of its surface.
std::vector<Mesh> solids_of(const Mesh& mesh, Feedback& feedback) {
  const auto is_closed = [](const Mesh& solid) { return check_mesh(solid).defects.is_closed(); };
  std::vector<Mesh> solids = split_parts(mesh);
  if (solids.size() > max_labels)
    throw InputError("it has more than {} parts, which is the limit.", max_labels);
  if (std::ranges::all_of(solids, is_closed)) return solids;
  if (const Defects defects = check_mesh(mesh).defects; !defects.is_closed())
    throw InputError("it is not closed ({}), so it has no inside to fill. Close it first.",
                     defects.describe());
  feedback.warn("Its parts are closed only together, so they became one label.");
  solids.clear();
  solids.push_back(share(mesh));
  solids[0].parts.clear();
  return solids;
}

/// The value that a part had before it was a mesh, or 0.
int64_t former_value(const std::string& name, const VolumeHeader& like) {
  // OBJ has no spaces in its names.
  const auto is_same = [](char a, char b) { return a == b || (a == ' ' && b == '_'); };
  const auto segment = std::ranges::find_if(
      like.segments, [&](const Segment& one) { return std::ranges::equal(one.name, name, is_same); });
  int64_t value = segment == like.segments.end() ? 0 : segment->value;
  if (value == 0 && (name.starts_with("label ") || name.starts_with("label_")))
    value = to_number<int64_t>(std::string_view(name).substr(6)).value_or(0);
  return value > 0 && value <= INT32_MAX ? value : 0;
}

/// A structure, as yet without voxels, for each solid.
std::vector<Structure> labels_for(const std::vector<Mesh>& solids, const VolumeHeader& like) {
  std::vector<Structure> structures;
  std::set<int64_t> taken;
  for (const Mesh& solid : solids) {
    const Part part = solid.parts.empty() ? Part{} : solid.parts[0];
    const int64_t value = former_value(part.name, like);
    structures.push_back(
        {{taken.insert(value).second ? value : 0, 0, printable(part.name, 200), part.colour}});
  }
  int64_t next = 1;
  for (auto& [segment, runs] : structures) {
    while (taken.contains(next)) ++next;
    if (segment.value == 0) segment.value = next++;
    if (segment.name.empty()) segment.name = fmt::format("label {}", segment.value);
  }
  return structures;
}

void warn_of_lost_voxels(const std::vector<Structure>& structures, Feedback& feedback) {
  // Neighbours that were smoothed apart share a few voxels, and that is not worth a word.
  constexpr double harmless_share = 0.05;
  std::vector<double> voxels;
  for (const auto& [segment, runs] : structures) {
    double& count = voxels.emplace_back();
    for (const Run& run : runs) count += run.length;
  }
  if (const auto empty = std::ranges::find(voxels, 0); empty != voxels.end()) {
    feedback.warn(fmt::format(
        "{} part(s), such as '{}', hold no voxel's centre and are not in the label map.",
        std::ranges::count(voxels, 0), structures[static_cast<size_t>(empty - voxels.begin())].segment.name));
  }
  for (const auto& [pair, shared] : find_overlaps(structures)) {
    if (static_cast<double>(shared) <= harmless_share * std::min(voxels[pair.first], voxels[pair.second]))
      continue;
    feedback.warn(
        fmt::format("Parts overlap, such as '{}' and '{}'. The smaller got the voxels that they share.",
                    structures[pair.first].segment.name, structures[pair.second].segment.name));
    break;
  }
}

}  // namespace

Runs voxels_inside(const Mesh& solid, const Geometry& geometry) {
  return runs_inside(solid, GridAxes(geometry));
}

VolumePtr voxelize(const Mesh& mesh, const VolumeHeader& like, Feedback& feedback) {
  const GridAxes axes(mesh.space == Space::ras ? flip_lps_ras(like.geometry) : like.geometry);
  const std::vector<Mesh> solids = solids_of(mesh, feedback);
  std::vector<Structure> structures = labels_for(solids, like);
  for (size_t i = 0; i < solids.size(); ++i) structures[i].runs = runs_inside(solids[i], axes);

  const std::string_view hint =
      mesh.space == Space::unknown ? " The mesh has no SPACE mark, and was taken to be in LPS." : "";
  if (std::ranges::all_of(structures, [](const Structure& structure) { return structure.runs.empty(); }))
    throw InputError("it holds no voxel of the volume. Check that the two belong together.{}", hint);
  if (parallel_count(mesh.points.size(), [&](size_t i) { return !axes.covers(axes(mesh.position(i))); }) > 0)
    feedback.warn(fmt::format("The mesh reaches beyond the volume, and was cut off there.{}", hint));
  warn_of_lost_voxels(structures, feedback);
  return label_map_of(std::move(structures), like.geometry);
}

}  // namespace kigata
