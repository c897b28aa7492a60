// The planes are the patient's, not the grid's, so a tilted or uneven stack is shown in its true shape. The
// CT is interpolated and the labels are not: an outline shows the voxels as they are.
#include "host/render/planes/label_planes.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/labels.h"
#include "host/geometry/volume/voxel_locator.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// From air to cortical bone. Most of the greys go to the upper part, where joints and marrow are judged,
/// and the rest keep skin and table in sight.
constexpr Interval shown_hounsfield{-1000, 1300};
constexpr double window_gamma = 1.7;

/// Round the labels, so that their neighbours show.
constexpr double view_margin_mm = 20;

constexpr Colour beyond_scan{26, 28, 33};

/// How much of its colour a label gives to the pixels within its outline.
constexpr double tint_share = 0.12;

/// As many as fit in the free quarter of the picture.
constexpr size_t most_legend_entries = 18;

/// A plane's axes in LPS, its quarter of the picture, and the patient's sides at its left, right, top and
/// bottom.
struct PlaneView {
  int normal_axis;
  Vec3d right, down;
  int column, row;
  std::array<const char*, 4> sides;
};

constexpr std::array plane_views{PlaneView{2, {1, 0, 0}, {0, 1, 0}, 1, 0, {"R", "L", "A", "P"}},
                                 PlaneView{1, {1, 0, 0}, {0, 0, -1}, 0, 1, {"R", "L", "S", "I"}},
                                 PlaneView{0, {0, 1, 0}, {0, 0, -1}, 1, 1, {"A", "P", "S", "I"}}};

using LabelRuns = std::map<int64_t, Runs>;

Box box_of_labels(const LabelRuns& labels, const Geometry& geometry) {
  Box box;
  for (const auto& [value, runs] : labels) {
    for (const Run run : runs) {
      box = box.with(geometry.position(run.column, run.row, run.slice))
                .with(geometry.position(run.column + run.length - 1, run.row, run.slice));
    }
  }
  return box;
}

/// The place along an axis of the plane that shows most. Adding the square roots of the labels' areas favours
/// a plane through many labels over one through much of a single one.
double fullest_plane(const LabelRuns& labels, const Geometry& geometry, const Box& box, int axis) {
  const double step = std::max({std::abs(geometry.column_step[axis]), std::abs(geometry.row_step[axis]),
                                std::abs(geometry.mean_slice_step()[axis])});
  const auto bin_of = [&](double place) {
    return static_cast<size_t>(std::max(0.0, (place - box.low[axis]) / step + 0.5));
  };
  std::vector<double> scores(bin_of(box.high[axis]) + 2);
  for (const auto& [value, runs] : labels) {
    std::vector<double> volumes(scores.size());
    for (const Run run : runs) {
      const double first = geometry.position(run.column, run.row, run.slice)[axis];
      const double volume = geometry.voxel_volume(run.slice);
      for (int i = 0; i < run.length; ++i) volumes[bin_of(first + i * geometry.column_step[axis])] += volume;
    }
    for (size_t bin = 0; bin < scores.size(); ++bin) scores[bin] += std::sqrt(volumes[bin]);
  }
  // Of equal planes, as through a cylinder, the one nearest the middle.
  const double best = std::ranges::max(scores);
  double chosen = HUGE_VAL;
  for (size_t bin = 0; bin < scores.size(); ++bin) {
    const double place = box.low[axis] + static_cast<double>(bin) * step;
    if (scores[bin] == best && std::abs(place - box.centre()[axis]) < std::abs(chosen - box.centre()[axis]))
      chosen = place;
  }
  return chosen;
}

/// The real value of a voxel of a volume that is in memory. Padding is NaN.
double real_value_at(const Volume& volume, Vec3<uint32_t> voxel) {
  const VolumeHeader& header = volume.header();
  const size_t index =
      (size_t{voxel.z} * header.geometry.size.y + voxel.y) * header.geometry.size.x + voxel.x;
  const double stored = visit_voxel_type(
      header.type, [&](auto zero) -> double { return voxels_as<decltype(zero)>(*volume.voxels())[index]; });
  return header.padding && header.padding->contains(stored) ? NAN : header.rescale.real(stored);
}

Colour grey_at(const Volume& ct, Vec3d place) {
  const GridSize size = ct.geometry().size;
  const Vec3d last{size.x - 1.0, size.y - 1.0, size.z - 1.0};
  place = min(max(place, Vec3d{}), last);
  const Vec3d low = place.as<uint32_t>().as<double>();
  double value = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const Vec3d offset = Vec3<int>{corner & 1, corner >> 1 & 1, corner >> 2}.as<double>();
    const Vec3d weights = Vec3d{1, 1, 1} - abs(low + offset - place);
    value += weights.x * weights.y * weights.z *
             std::fmax(real_value_at(ct, min(low + offset, last).as<uint32_t>()), shown_hounsfield.low);
  }
  const double share = (value - shown_hounsfield.low) / (shown_hounsfield.high - shown_hounsfield.low);
  const double level = std::pow(std::max(share, 0.0), window_gamma);
  return colour_from(level, level, level, 1);
}

Colour tinted(Colour base, Colour tint) {
  const auto mix = [](double a, double b) { return a + tint_share * (b - a); };
  return colour_from(mix(base.red, tint.red), mix(base.green, tint.green), mix(base.blue, tint.blue), 255);
}

class PlanePainter {
 public:
  PlanePainter(const VolumePtr& labels, const VolumePtr& ct, Picture& picture)
      : labels_(load_volume(labels)), ct_(load_volume(ct)), locator_(ct->geometry()), picture_(picture) {
    for (const Segment& segment : labels->header().segments)
      colours_[segment.value] = segment.colour.value_or(distinct_colour(segment.value));
  }

  Colour colour_of(int64_t label) const {
    return colours_.contains(label) ? colours_.at(label) : distinct_colour(label);
  }

  void paint(const PlaneView& view, Vec3d centre) {
    const int side = picture_.width / 2;
    const auto place_of = [&](int x, int y) {
      return locator_.place_of(centre + (view.right * (x - side / 2.0) + view.down * (y - side / 2.0)) *
                                            picture_.mm_per_pixel);
    };
    // The first row and column stay dark, and part the planes.
    parallel_tasks(static_cast<size_t>(side - 1), [&](size_t task) {
      const int y = static_cast<int>(task) + 1;
      for (int x = 1; x < side; ++x) {
        const Vec3d place = place_of(x, y);
        if (!locator_.contains(place)) continue;
        Colour colour = grey_at(*ct_, place);
        if (const int64_t label = label_at(place); label != 0) {
          const bool is_inner =
              label_at(place_of(x - 1, y)) == label && label_at(place_of(x + 1, y)) == label &&
              label_at(place_of(x, y - 1)) == label && label_at(place_of(x, y + 1)) == label;
          colour = is_inner ? tinted(colour, colour_of(label)) : colour_of(label);
        }
        const int pixel = (view.row * side + y) * picture_.width + view.column * side + x;
        picture_.pixels[static_cast<size_t>(pixel)] = colour;
      }
    });
    constexpr std::array<Spot, 4> sides{{{0.03, 0.5}, {0.97, 0.5}, {0.5, 0.03}, {0.5, 0.97}}};
    for (size_t i = 0; i < sides.size(); ++i) {
      picture_.notes.push_back(
          {view.sides.at(i), {(view.column + sides.at(i).x) * side, (view.row + sides.at(i).y) * side}});
    }
  }

 private:
  int64_t label_at(Vec3d place) const {
    if (!locator_.contains(place)) return 0;
    return static_cast<int64_t>(real_value_at(*labels_, (place + Vec3d{0.5, 0.5, 0.5}).as<uint32_t>()));
  }

  VolumePtr labels_, ct_;
  VoxelLocator locator_;
  Picture& picture_;
  std::map<int64_t, Colour> colours_;
};

}  // namespace

Picture draw_label_planes(const VolumePtr& labels, const VolumePtr& ct, int pixels, Job& job) {
  const Geometry& geometry = ct->geometry();
  const LabelRuns runs = find_label_runs(*labels, std::nullopt, job);
  if (runs.empty()) throw InputError("it has no labels to draw.");
  const Box box = box_of_labels(runs, geometry);
  const Vec3d crossing{fullest_plane(runs, geometry, box, 0), fullest_plane(runs, geometry, box, 1),
                       fullest_plane(runs, geometry, box, 2)};

  Picture picture{
      .width = pixels,
      .height = pixels,
      .pixels = std::vector(static_cast<size_t>(pixels) * static_cast<size_t>(pixels), beyond_scan),
      .mm_per_pixel = (largest(box.high - box.low) + 2 * view_margin_mm) / (pixels / 2.0),
      .caption = fmt::format("through {},{},{}", std::lround(crossing.x), std::lround(crossing.y),
                             std::lround(crossing.z))};
  PlanePainter painter(labels, ct, picture);
  for (const PlaneView& view : plane_views) {
    const Vec3d normal = abs(cross(view.right, view.down));
    painter.paint(view, box.centre() + normal * (crossing - box.centre())[view.normal_axis]);
  }

  const std::vector<Segment>& segments = labels->header().segments;
  for (size_t i = 0; i < std::min(segments.size(), most_legend_entries); ++i)
    picture.legend.push_back({painter.colour_of(segments[i].value), segments[i].name});
  if (segments.size() > most_legend_entries)
    picture.legend.push_back(
        {beyond_scan, fmt::format("and {} more", segments.size() - most_legend_entries)});
  return picture;
}

}  // namespace kigata
