// Wherever a column of voxels changes its label between two slices, the height of the change is worked out
// from the labels' outlines (profile.h). The new slices are then filled column by column, so labels can
// neither overlap nor leave a gap.
#include "host/methods/slices/thick_slices.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/methods/slices/outline_distance.h"
#include "host/methods/slices/profile.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

Vec3d step_to_slice(const Geometry& geometry, int64_t slice) {
  return geometry.plane_origin(slice) - geometry.plane_origin(slice - 1);
}

/// Into how many the gap below a slice is divided. It is odd, so that a flat end, which lies halfway, falls
/// between two new slices.
uint32_t gap_divisions(const Geometry& geometry, int64_t slice) {
  // Smoothing the mesh copes with lower terraces than this, in pixels.
  constexpr double least_aspect = 2.5;
  // New slices are about this many pixels apart. Closer ones would only add triangles.
  constexpr double aspect_after = 1.2;
  constexpr double most_pairs = 4;
  const double aspect = length(step_to_slice(geometry, slice)) /
                        std::max(length(geometry.column_step), length(geometry.row_step));
  if (aspect < least_aspect) return 1;
  return 1 +
         2 * static_cast<uint32_t>(std::clamp(std::round((aspect / aspect_after - 1) / 2), 1.0, most_pairs));
}

/// The same voxels, with the longest axis of a regular grid as the slices' axis.
struct TurnedGrid {
  Geometry geometry;
  int thick_axis = 2;  ///< It has changed places with the slices' axis.

  explicit TurnedGrid(const Geometry& given) : geometry(given) {
    const Vec3d u = given.column_step;
    const Vec3d v = given.row_step;
    const Vec3d w = given.mean_slice_step();
    const GridSize size = given.size;
    if (!given.is_regular() || length(w) >= std::max(length(u), length(v))) return;
    thick_axis = length(u) > length(v) ? 0 : 1;
    geometry = thick_axis == 0 ? Geometry::regular({size.z, size.y, size.x}, given.slice_origins[0], w, v, u)
                               : Geometry::regular({size.x, size.z, size.y}, given.slice_origins[0], u, w, v);
  }

  /// From one voxel to the next along each of the given grid's axes.
  Vec3<size_t> strides() const {
    const size_t row = geometry.size.x;
    const size_t slice = geometry.size.slice_voxels();
    if (thick_axis == 2) return {1, row, slice};
    return thick_axis == 0 ? Vec3<size_t>{slice, row, 1} : Vec3<size_t>{1, slice, row};
  }
};

/// The labels on the thick slices, and how far each voxel's label reaches towards the slices beside it.
struct ThickLabels {
  static constexpr float whole_gap = 255;

  Geometry geometry;
  HostBuffer<uint16_t> voxels;
  HostBuffer<uint8_t> reach_up, reach_down;  ///< Out of `whole_gap`. Set only where the label changes.

  size_t index(size_t column, size_t row, size_t slice) const {
    return (slice * geometry.size.y + row) * geometry.size.x + column;
  }

  /// The label at `share` of the way from a voxel to the one above it. Two labels that meet split the
  /// difference between their reaches.
  uint16_t label_above(size_t voxel, float share) const {
    const size_t above = voxel + geometry.size.slice_voxels();
    if (voxels[voxel] == voxels[above]) return voxels[voxel];
    const auto from_below = [&] { return static_cast<float>(reach_up[voxel]); };
    const auto from_above = [&] { return whole_gap - static_cast<float>(reach_down[above]); };
    const float twice_height = (voxels[voxel] != 0 ? from_below() : from_above()) +
                               (voxels[above] != 0 ? from_above() : from_below());
    return 2 * share * whole_gap < twice_height ? voxels[voxel] : voxels[above];
  }
};

ThickLabels load_thick_labels(const LabelGrid& labels, const TurnedGrid& turned) {
  const GridSize size = labels.geometry.size;
  ThickLabels thick{turned.geometry, HostBuffer<uint16_t>(size.voxels()), HostBuffer<uint8_t>(size.voxels()),
                    HostBuffer<uint8_t>(size.voxels())};
  const Vec3<size_t> strides = turned.strides();
  parallel_tasks(size.z, [&](size_t slice) {
    HostBuffer<uint16_t> plane(size.slice_voxels());
    labels.paint(static_cast<uint32_t>(slice), plane);
    for (size_t row = 0; row < size.y; ++row) {
      for (size_t column = 0; column < size.x; ++column)
        thick.voxels[dot(strides, {column, row, slice})] = plane[row * size.x + column];
    }
  });
  return thick;
}

/// The first and last voxel of a label along each axis.
struct LabelExtent {
  Vec3<int64_t> low{INT32_MAX, INT32_MAX, INT32_MAX};
  Vec3<int64_t> high{};
};

std::vector<LabelExtent> label_extents(const ThickLabels& thick, size_t label_count) {
  std::vector<LabelExtent> extents(label_count + 1);
  const uint16_t* label = thick.voxels.data();
  for (Vec3<int64_t> at{}; at.z < thick.geometry.size.z; ++at.z) {
    for (at.y = 0; at.y < thick.geometry.size.y; ++at.y) {
      for (at.x = 0; at.x < thick.geometry.size.x; ++at.x, ++label) {
        if (*label != 0) extents[*label] = {min(extents[*label].low, at), max(extents[*label].high, at)};
      }
    }
  }
  return extents;
}

/// One label's depth within its outline, in each slice that has it.
class LabelDepths {
 public:
  LabelDepths(const ThickLabels& thick, uint16_t label, LabelExtent extent)
      : geometry_(thick.geometry),
        extent_(extent),
        grid_{static_cast<size_t>(extent.high.x - extent.low.x + 1 + 2 * margin),
              static_cast<size_t>(extent.high.y - extent.low.y + 1 + 2 * margin),
              static_cast<float>(length(geometry_.column_step)),
              static_cast<float>(length(geometry_.row_step))},
        slices_(static_cast<size_t>(extent.high.z - extent.low.z + 1)) {
    // A label that reaches a side of the grid is taken to go on beyond it.
    const auto nearest = [](int64_t first, size_t offset, uint32_t size) {
      return static_cast<size_t>(
          std::clamp<int64_t>(first - margin + static_cast<int64_t>(offset), 0, size - 1));
    };
    parallel_tasks(slices_.size(), [&](size_t i) {
      slices_[i] = HostBuffer<float>(grid_.columns * grid_.rows);
      for (size_t row = 0; row < grid_.rows; ++row) {
        const size_t first = thick.index(0, nearest(extent.low.y, row, geometry_.size.y),
                                         static_cast<size_t>(extent.low.z) + i);
        for (size_t column = 0; column < grid_.columns; ++column) {
          const bool is_inside =
              thick.voxels[first + nearest(extent.low.x, column, geometry_.size.x)] == label;
          slices_[i][row * grid_.columns + column] = is_inside ? 1 : -1;
        }
      }
      to_outline_depths(slices_[i], grid_);
    });
  }

  /// The column through a voxel of the label, which it leaves going up if `direction` is 1, or down if -1.
  ColumnProfile profile(Vec3<int64_t> voxel, int64_t direction) const {
    const size_t pixel = static_cast<size_t>(voxel.y - extent_.low.y + margin) * grid_.columns +
                         static_cast<size_t>(voxel.x - extent_.low.x + margin);
    const int64_t last = geometry_.size.z - 1;
    ColumnProfile column{};
    for (size_t i = 0; i < column.depths.size(); ++i) {
      const int64_t slice = std::clamp<int64_t>(voxel.z + direction * (static_cast<int64_t>(i) - 2), 0, last);
      const bool has_label = slice >= extent_.low.z && slice <= extent_.high.z;
      column.depths[i] =
          has_label ? slices_[static_cast<size_t>(slice - extent_.low.z)][pixel] : -no_outline_depth;
      if (i < column.gaps.size())
        column.gaps[i] =
            static_cast<float>(length(step_to_slice(geometry_, slice + (direction > 0 ? 1 : 0))));
    }
    return column;
  }

 private:
  /// Pixels round the label, as far as the depths' blur reaches.
  static constexpr int64_t margin = 4;

  const Geometry& geometry_;
  LabelExtent extent_;
  PixelGrid grid_;
  std::vector<HostBuffer<float>> slices_;
};

/// Where a column leaves a label.
struct ColumnExit {
  uint8_t* reach;
  float share, gap;

  /// The share, with its odds multiplied. That leaves 0 and 1 as they are, and so the outlines.
  float share_with(float odds) const { return share * odds / (share * odds + 1 - share); }
};

/// The factor for the odds at which the label has the volume of its voxels, whose shares are all a half.
float odds_that_keep_volume(std::span<const ColumnExit> exits) {
  constexpr int bisections = 10;
  float odds = 1;
  float factor = 2;  // The search stays within its square, either way.
  for (int i = 0; i < bisections; ++i, factor = std::sqrt(factor)) {
    double excess = 0;
    for (const ColumnExit& exit : exits) excess += (exit.share_with(odds) - 0.5F) * exit.gap;
    odds = excess > 0 ? odds / factor : odds * factor;
  }
  return odds;
}

void find_reaches(ThickLabels& thick, uint16_t label, LabelExtent extent) {
  const LabelDepths depths(thick, label, extent);
  const auto index = [&](Vec3<int64_t> at) {
    return thick.index(static_cast<size_t>(at.x), static_cast<size_t>(at.y), static_cast<size_t>(at.z));
  };
  std::vector<ColumnExit> exits;
  const auto try_exit = [&](Vec3<int64_t> at, int64_t direction, HostBuffer<uint8_t>& reaches) {
    const Vec3<int64_t> next{at.x, at.y, at.z + direction};
    if (next.z < 0 || next.z >= thick.geometry.size.z || thick.voxels[index(next)] == label) return;
    const ColumnProfile column = depths.profile(at, direction);
    exits.push_back({&reaches[index(at)], share_inside(column), column.gaps[2]});
  };
  for (Vec3<int64_t> at = extent.low; at.z <= extent.high.z; ++at.z) {
    for (at.y = extent.low.y; at.y <= extent.high.y; ++at.y) {
      for (at.x = extent.low.x; at.x <= extent.high.x; ++at.x) {
        if (thick.voxels[index(at)] != label) continue;
        try_exit(at, 1, thick.reach_up);
        try_exit(at, -1, thick.reach_down);
      }
    }
  }
  const float odds = odds_that_keep_volume(exits);
  for (const ColumnExit& exit : exits)
    *exit.reach = static_cast<uint8_t>(std::lround(exit.share_with(odds) * ThickLabels::whole_gap));
}

/// A slice of the finer grid, which lies `share` of the way from a given slice to the next.
struct SliceBetween {
  uint32_t below;
  float share;
};

/// The finer grid. Copies of the first and last slices fill the half gaps beyond them.
Geometry divide_gaps(const Geometry& geometry, std::vector<SliceBetween>& slices) {
  Geometry fine = geometry;
  fine.slice_origins.clear();
  const int64_t count = geometry.size.z;
  for (int64_t above = 0; above <= count; ++above) {
    const uint32_t divisions = gap_divisions(geometry, above);
    const Vec3d step = step_to_slice(geometry, above) / divisions;
    if (above == 0) fine.step_below = step;
    fine.step_above = step;
    const bool is_beyond = above == 0 || above == count;
    for (uint32_t i = above == 0 ? divisions / 2 + 1 : 0;
         i < (above == count ? divisions / 2 + 1 : divisions); ++i) {
      fine.slice_origins.push_back(geometry.plane_origin(above - 1) + step * i);
      slices.push_back({static_cast<uint32_t>(std::max<int64_t>(above - 1, 0)),
                        is_beyond ? 0 : static_cast<float>(i) / static_cast<float>(divisions)});
    }
  }
  fine.size.z = static_cast<uint32_t>(slices.size());
  return fine;
}

}  // namespace

bool has_thick_slices(const Geometry& geometry) {
  const TurnedGrid turned(geometry);
  for (int64_t slice = 0; slice <= turned.geometry.size.z; ++slice) {
    if (gap_divisions(turned.geometry, slice) > 1) return true;
  }
  return false;
}

LabelGrid with_slices_between(LabelGrid labels, Job& job) {
  constexpr uint64_t bytes_per_voxel = 8;  // A label, two reaches and a depth.
  if (!has_thick_slices(labels.geometry)) return labels;
  if (const uint64_t bytes = labels.geometry.size.voxels() * bytes_per_voxel; bytes > job.memory) {
    throw InputError("smoothing its thick slices needs {} of memory. Raise --memory, or give --smooth none.",
                     describe_byte_count(bytes));
  }
  const Feedback::Timer timer(job.feedback, "interpolate");
  const auto thick = std::make_shared<ThickLabels>(load_thick_labels(labels, TurnedGrid(labels.geometry)));
  const std::vector<LabelExtent> extents = label_extents(*thick, labels.label_count);
  parallel_tasks(labels.label_count,
                 [&](size_t i) { find_reaches(*thick, static_cast<uint16_t>(i + 1), extents[i + 1]); });

  std::vector<SliceBetween> slices;
  labels.geometry = divide_gaps(thick->geometry, slices);
  labels.paint = [thick, slices = std::move(slices)](uint32_t slice, std::span<uint16_t> voxels) {
    const auto [below, share] = slices[slice];
    const size_t first = thick->index(0, 0, below);
    for (size_t i = 0; i < voxels.size(); ++i)
      voxels[i] = share == 0 ? thick->voxels[first + i] : thick->label_above(first + i, share);
  };
  return labels;
}

}  // namespace kigata
