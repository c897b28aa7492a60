// A pose search proposes a few poses, ICP on sampled points tells which fits best in detail, and ICP on the
// triangles themselves finishes it. Every tolerance is a share of the shapes' size or comes from the
// residuals, so the unit of length does not matter.
#include "host/methods/align/align.h"

#include <algorithm>
#include <cmath>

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
  // Unrelated smooth shapes leave 3 to 5% of the radius, and two scans of one thing under 1%.
  constexpr double most_rms = 0.025;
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
  // A facetted ball resists with 0.02, and the top of a skull's vault with 0.06.
  constexpr double least_resistance = 0.03;
  constexpr size_t points = 4000;
  const OrientedPoints overlap = overlap_of(subset(moving, points), fit, target);
  if (overlap.size() == 0) return std::nullopt;
  const Slip slip = easiest_slip(overlap, with_scale);
  return slip.resistance < least_resistance ? std::optional(slip) : std::nullopt;
}

/// Poses in here are between the coordinates of the meshes' `points`.
class Aligner {
 public:
  Aligner(const Mesh& moving, const Mesh& fixed, const AlignOptions& options, const Backend& backend)
      : options_(options),
        backend_(backend),
        moving_(samples_to_align(moving, backend)),
        fixed_(fixed, backend) {}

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
    // A quick search is enough where it finds most of one surface on the other.
    constexpr double convincing_overlap = 0.6;
    constexpr size_t poses = 8;
    for (const size_t effort : {1U, 4U}) {
      const PoseSearchOptions search{poses * effort, scale / range, scale * range, effort};
      const std::vector<PoseFit> more =
          settler.refined(promising_poses(search_poses(moving_, fixed_.samples(), search, backend_)));
      fits.insert(fits.end(), more.begin(), more.end());
      fits = settler.ranked(fits);
      const double ratio = area_ratio(fits[0]);
      if (fits[0].cutoff < settler.widest_cutoff() / 2 &&
          fits[0].overlap * std::max(ratio, 1.0) > convincing_overlap)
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
  Alignment found = Aligner(moving, fixed, own, backend).align();
  found.pose = shift_by(fixed.origin) * found.pose * shift_by(-moving.origin);
  if (found.rival) found.rival = shift_by(fixed.origin) * *found.rival * shift_by(-moving.origin);
  return found;
}

HostBuffer<float> vertex_distances(const Mesh& shape, const Mesh& other, const Backend& backend) {
  FixedSurface surface(other, backend);
  const HostBuffer<Foot> feet =
      surface.exact().feet(with_origin(share(shape), other.origin).points, INFINITY);
  HostBuffer<float> distances(feet.size());
  std::ranges::transform(feet, distances.begin(), &Foot::distance);
  return distances;
}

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

}  // namespace kigata
