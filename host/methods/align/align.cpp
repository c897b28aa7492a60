// A pose search proposes a few poses, ICP on sampled points tells which fits best in detail, and ICP on the
// triangles themselves finishes it. Every tolerance is a share of the shapes' size or comes from the
// residuals, so the unit of length does not matter.
#include "host/methods/align/align.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/point_search.h"
#include "host/methods/align/settle.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// With a free scale, either surface may have as little as a quarter of the other's area.
constexpr double scale_search_range = 2;

Similarity shift_by(Vec3d offset) { return {.translation = offset}; }

/// Whether enough of the smaller surface lies on the other, and closely enough, that chance is ruled out.
bool is_close_fit(const PoseFit& fit, double area_ratio, double radius) {
  // Unrelated shapes leave 3 to 5% of the radius, a thigh on the other thigh 2.5%, and two heads 1%.
  constexpr double most_rms = 0.02;
  constexpr double least_overlap = 0.15;
  return fit.overlap * std::max(area_ratio, 1.0) >= least_overlap && fit.rms <= most_rms * radius;
}

/// The moving points that a fit lays on the target, where it lays them.
OrientedPoints overlap_of(const OrientedPoints& moving, const PoseFit& fit, const Target& target) {
  Points placed = Points::with_size(moving.size());
  for (size_t i = 0; i < moving.size(); ++i)
    placed.set(i, fit.pose(moving.points[i].as<double>()).as<float>());
  const HostBuffer<Foot> feet = target.feet(placed, static_cast<float>(fit.cutoff));
  std::vector<Vec3f> points, normals;
  for (size_t i = 0; i < moving.size(); ++i) {
    if (!std::isfinite(feet[i].distance)) continue;
    points.push_back(placed[i]);
    normals.push_back(fit.pose.rotate(moving.normals[i].as<double>()).as<float>());
  }
  return {points_from(points), points_from(normals), moving.spacing * fit.pose.scale};
}

std::optional<Slip> free_slip(const OrientedPoints& moving, const PoseFit& fit, const Target& target,
                              bool with_scale) {
  // That is, 1 mm of the motion changes the distances by 0.03 mm: as little as a ball's facets make.
  constexpr double least_resistance = 0.03;
  constexpr size_t points = 2500;
  const OrientedPoints overlap = overlap_of(subset(moving, points), fit, target);
  if (overlap.size() == 0) return std::nullopt;
  const Slip slip = easiest_slip(overlap, with_scale);
  return slip.resistance < least_resistance ? std::optional(slip) : std::nullopt;
}

/// From some of the triangles, and good to a few per cent on an even mesh. Zero for a cloud.
double rough_area(const Mesh& shape) {
  constexpr size_t enough = 2000;
  const size_t step = shape.triangle_count() / enough | 1U;
  double sum = 0;
  for (size_t i = 0; i < shape.triangle_count(); i += step)
    sum += length(area_vector(shape.triangle(i)).as<double>());
  return sum / 2 * static_cast<double>(step);
}

/// The samples to take of `shape`. Where two meshes' areas are comparable, that gives both the same density,
/// and no more than is needed.
size_t sample_count(double area, double other_area) {
  constexpr double on_smaller = 5000;
  if (!(area > 0 && other_area > 0)) return usual_sample_count;
  return static_cast<size_t>(
      std::clamp(on_smaller * area / other_area, on_smaller, 2.0 * usual_sample_count));
}

/// Searches, in the order that they are tried, each until one finds this much of the smaller surface on the
/// other, within this share of the widest cut-off.
struct Attempt {
  PoseSearchOptions search;
  double convincing_overlap, convincing_cutoff;
};

constexpr std::array<Attempt, 3> attempts{{{{.most_poses = 4, .is_quick = true}, 0.8, 0.25},
                                           {{.most_poses = 8}, 0.6, 0.5},
                                           {{.most_poses = 32, .effort = 4}, 0, 0}}};

/// Poses in here are between the coordinates of the meshes' `points`.
class Aligner {
 public:
  /// The areas are zero where they are not known, or are in other units.
  Aligner(const Mesh& moving, double moving_area, const Mesh& fixed, double fixed_area,
          const AlignOptions& options, const Backend& backend)
      : options_(options),
        backend_(backend),
        moving_(oriented_points(moving, sample_count(moving_area, fixed_area), backend)),
        fixed_(fixed, sample_count(fixed_area, moving_area), backend) {}

  Alignment align() {
    const Settler settler(moving_, fixed_, options_.with_scale ? std::optional(scale_guess()) : std::nullopt);
    const std::vector<PoseFit> ranked = ranked_fits(settler);
    const bool only_measures = options_.work == AlignOptions::Work::measure_start;
    const PoseFit best = only_measures ? settler.polished(ranked[0], 0) : settler.polished(ranked[0]);
    return {.pose = best.pose,
            .cutoff = best.cutoff,
            .rms = best.rms,
            .moving_overlap = best.overlap,
            .fixed_overlap = std::min(best.overlap * area_ratio(best), 1.0),
            .is_close = is_close_fit(best, area_ratio(best), settler.radius()),
            .rival = settler.rival(ranked),
            .slip = free_slip(moving_, ranked[0], fixed_.coarse(), options_.with_scale)};
  }

 private:
  double area_ratio(const PoseFit& fit) const {
    return moving_.area() * fit.pose.scale * fit.pose.scale / fixed_.samples().area();
  }

  double scale_guess() const {
    return options_.start ? options_.start->scale : std::sqrt(fixed_.samples().area() / moving_.area());
  }

  std::vector<PoseFit> ranked_fits(const Settler& settler) const {
    const Similarity start = options_.start.value_or(Similarity{});
    if (options_.work == AlignOptions::Work::measure_start) return {{start, settler.widest_cutoff()}};
    if (options_.work == AlignOptions::Work::refine_start) return {settler.drawn_in(start)};

    std::vector<PoseFit> fits = options_.start ? settler.refined({&start, 1}) : std::vector<PoseFit>();
    const double range = options_.with_scale ? scale_search_range : 1;
    const double scale = options_.with_scale ? scale_guess() : 1;
    for (auto [search, convincing_overlap, convincing_cutoff] : attempts) {
      search.least_scale = scale / range;
      search.most_scale = scale * range;
      const std::vector<PoseFit> more =
          settler.refined(promising_poses(search_poses(moving_, fixed_.samples(), search, backend_)));
      fits.insert(fits.end(), more.begin(), more.end());
      fits = settler.ranked(fits, options_.start.has_value());
      if (fits[0].cutoff < convincing_cutoff * settler.widest_cutoff() &&
          fits[0].overlap * std::max(area_ratio(fits[0]), 1.0) > convincing_overlap)
        break;
    }
    return fits;
  }

  const AlignOptions& options_;
  const Backend& backend_;
  OrientedPoints moving_;
  FixedSurface fixed_;
};

/// The same alignment, seen from the other surface.
Alignment reversed(Alignment found) {
  found.pose = found.pose.inverse();
  found.cutoff *= found.pose.scale;
  found.rms *= found.pose.scale;
  std::swap(found.moving_overlap, found.fixed_overlap);
  if (found.rival) found.rival = found.rival->inverse();
  if (found.slip) found.slip->direction = found.pose.rotate(found.slip->direction);
  return found;
}

/// The triangles whose centres are in the box, or the points of a cloud that are.
Mesh region_of(const Mesh& shape, const Box& box) {
  if (!shape.corners.empty()) {
    return keep_triangles(shape, parallel_select(shape.triangle_count(), [&](size_t i) {
                            const auto [a, b, c] = shape.triangle(i);
                            return box.contains(shape.origin + (a + b + c).as<double>() / 3);
                          }));
  }
  std::vector<Vec3f> inside;
  for (size_t i = 0; i < shape.points.size(); ++i) {
    if (box.contains(shape.position(i))) inside.push_back(shape.points[i]);
  }
  return {.points = points_from(inside), .origin = shape.origin};
}

}  // namespace

Alignment align_surfaces(const Mesh& moving, const Mesh& fixed, const AlignOptions& options,
                         const Backend& backend) {
  AlignOptions own = options;
  if (own.work != AlignOptions::Work::search && !own.start) own.start = Similarity{};
  // Triangles make a truer target than planes fitted to points.
  if (fixed.corners.empty() && !moving.corners.empty()) {
    if (own.start) own.start = own.start->inverse();
    return reversed(align_surfaces(fixed, moving, own, backend));
  }
  if (own.start) own.start = shift_by(-fixed.origin) * *own.start * shift_by(moving.origin);
  const auto area = [&](const Mesh& shape) { return own.with_scale ? 0 : rough_area(shape); };
  Alignment found = Aligner(moving, area(moving), fixed, area(fixed), own, backend).align();
  found.pose = shift_by(fixed.origin) * found.pose * shift_by(-moving.origin);
  if (found.rival) found.rival = shift_by(fixed.origin) * *found.rival * shift_by(-moving.origin);
  return found;
}

Alignment align_by_region(const Mesh& moving, const Box& region, const Mesh& fixed, AlignOptions options,
                          const Backend& backend) {
  const Mesh part = region_of(moving, region);
  if (part.points.size() == 0)
    throw InputError("it has nothing in the region. 'kigata info' gives the box that it is in.");
  if (options.work == AlignOptions::Work::search && !options.start)
    options.start = align_surfaces(moving, fixed, options, backend).pose;
  return align_surfaces(part, fixed, options, backend);
}

HostBuffer<float> vertex_distances(const Mesh& shape, const Mesh& other, const Backend& backend) {
  FixedSurface surface(other, usual_sample_count, backend);
  const HostBuffer<Foot> feet =
      surface.exact(INFINITY).feet(with_origin(share(shape), other.origin).points, INFINITY);
  HostBuffer<float> distances(feet.size());
  std::ranges::transform(feet, distances.begin(), &Foot::distance);
  return distances;
}

}  // namespace kigata
