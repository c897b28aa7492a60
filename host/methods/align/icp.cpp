// Point-to-plane ICP, after Chen and Medioni, "Object modelling by registration of multiple range images".
// Each iteration pairs the points with their feet on the target, and takes one Gauss-Newton step on the
// distances along the feet's normals. Pairs are weighted by Tukey's biweight, whose cut-off is estimated anew
// from the residuals, so what only one of the surfaces has drops out as the rest closes in.
#include "host/methods/align/icp.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/methods/align/small_matrices.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Points whose normals are more than 45 degrees apart are not on the same piece of surface.
constexpr double least_normal_cosine = 0.707;

/// Fewer pairs cannot be trusted to fix seven unknowns.
constexpr size_t least_pairs = 12;

struct Pairing {
  Vec3d point, foot, normal;
  double distance;
};

std::vector<Pairing> pairings_of(const OrientedPoints& moving, const PoseFit& fit,
                                 std::span<const Foot> feet) {
  std::vector<Pairing> pairs;
  pairs.reserve(feet.size());
  for (size_t i = 0; i < feet.size(); ++i) {
    if (!(feet[i].distance < fit.cutoff)) continue;
    const Vec3d normal = feet[i].normal.as<double>();
    if (std::abs(dot(fit.pose.rotate(moving.normals[i].as<double>()), normal)) < least_normal_cosine)
      continue;
    pairs.push_back(
        {fit.pose(moving.points[i].as<double>()), feet[i].point.as<double>(), normal, feet[i].distance});
  }
  return pairs;
}

void measure_fit(PoseFit& fit, std::span<const Pairing> pairs, size_t point_count) {
  double squares = 0, closeness = 0;
  for (const Pairing& pair : pairs) {
    squares += pair.distance * pair.distance;
    // It has a peak at zero, so that a small exact overlap outranks a large loose one.
    const double slack = 1 - pair.distance / fit.cutoff;
    closeness += slack * slack;
  }
  fit.overlap = static_cast<double>(pairs.size()) / static_cast<double>(point_count);
  fit.agreement = closeness / static_cast<double>(point_count);
  fit.rms = pairs.empty() ? fit.cutoff : std::sqrt(squares / static_cast<double>(pairs.size()));
}

/// The cut-off comes from the lower quartile of the distances. The median would need half the pairs to be
/// true.
double next_cutoff(std::span<const Pairing> pairs, double cutoff, const IcpOptions& options) {
  // Tukey's 4.685 standard deviations. The lower quartile of a normal error's size is 0.319 of one.
  constexpr double quartiles_in_cutoff = 4.685 / 0.319;
  // Parts that slide along the target fit at once. The others need some iterations before they are judged.
  constexpr double fastest_fall = 0.4;
  std::vector<double> distances(pairs.size());
  std::ranges::transform(pairs, distances.begin(), &Pairing::distance);
  const auto quartile = distances.begin() + std::ssize(distances) / 4;
  std::ranges::nth_element(distances, quartile);
  return std::min(options.first_cutoff,
                  std::max({quartiles_in_cutoff * *quartile, fastest_fall * cutoff, options.least_cutoff}));
}

/// The least-squares solution, with no part along the directions that the equations leave free.
SmallVector solve_normal_equations(const SmallMatrix& matrix, const SmallVector& right, size_t size) {
  constexpr double least_relative_stiffness = 1e-6;
  const EigenPairs eigen = eigen_pairs(matrix, size);
  SmallVector solution{};
  for (size_t i = 0; i < size; ++i) {
    if (!(eigen.values[i] > least_relative_stiffness * eigen.values[size - 1])) continue;
    const double amount = std::inner_product(right.begin(), right.end(), eigen.vectors[i].begin(), 0.0);
    for (size_t k = 0; k < size; ++k) solution[k] += eigen.vectors[i][k] * amount / eigen.values[i];
  }
  return solution;
}

/// Improves the pose, and returns about how far that moved the points.
double take_step(PoseFit& fit, std::span<const Pairing> pairs, const IcpOptions& options) {
  // The unknowns are all lengths: rotations and the scale are measured by how far they move a typical point.
  Vec3d centre{};
  for (const Pairing& pair : pairs) centre += pair.point / static_cast<double>(pairs.size());
  double squares = 0;
  for (const Pairing& pair : pairs) squares += dot(pair.point - centre, pair.point - centre);
  const double radius = std::sqrt(squares / static_cast<double>(pairs.size()));
  if (!(radius > 0)) return 0;

  const bool with_scale = options.least_scale < options.most_scale;
  SmallMatrix matrix{};
  SmallVector right{};
  for (const auto& [point, foot, normal, distance] : pairs) {
    // From the pair's middle, as if each surface came half-way. Otherwise noise would favour shrinking.
    const Vec3d arm = ((point + foot) / 2 - centre) / radius;
    const Vec3d moment = cross(arm, normal);
    const SmallVector row{moment.x, moment.y, moment.z, normal.x, normal.y, normal.z, dot(arm, normal)};
    const double slack = 1 - (distance / fit.cutoff) * (distance / fit.cutoff);
    for (size_t i = 0; i < row.size(); ++i) {
      const double weighted = slack * slack * row[i];
      right[i] += weighted * dot(foot - point, normal);
      for (size_t k = 0; k <= i; ++k) matrix[i][k] += weighted * row[k];
    }
  }
  SmallVector step = solve_normal_equations(matrix, right, with_scale ? 7 : 6);
  // The pairs say nothing of the surface much beyond the cut-off.
  const double size = std::sqrt(std::inner_product(step.begin(), step.end(), step.begin(), 0.0));
  const double longest = std::max(fit.cutoff, options.first_cutoff / 2);
  for (double& value : step) value *= longest / std::max(longest, size);

  Similarity change = Similarity::from_rotation_vector(Vec3d{step[0], step[1], step[2]} / radius);
  if (with_scale) {
    const double scale = fit.pose.scale * std::exp(step[6] / radius);
    change.scale = std::clamp(scale, options.least_scale, options.most_scale) / fit.pose.scale;
  }
  fit.pose = change.taking(centre, centre + Vec3d{step[3], step[4], step[5]}) * fit.pose;
  return size;
}

/// One iteration for one pose. Returns whether it needs another.
bool iterate(PoseFit& fit, std::span<const Pairing> pairs, const IcpOptions& options) {
  // In cut-offs. That is a fiftieth of the residuals' standard deviation.
  constexpr double settled_step = 0.004;
  constexpr double settled_cutoff = 0.9;
  if (pairs.size() < least_pairs) return false;
  const double step = take_step(fit, pairs, options);
  const double cutoff = next_cutoff(pairs, fit.cutoff, options);
  if (step < settled_step * fit.cutoff && cutoff > settled_cutoff * fit.cutoff) return false;
  fit.cutoff = cutoff;
  return true;
}

}  // namespace

std::vector<PoseFit> refine_poses(const OrientedPoints& moving, const Target& target,
                                  std::span<const Similarity> starts, const IcpOptions& options) {
  std::vector<PoseFit> fits;
  std::vector<size_t> unsettled;
  for (const Similarity& start : starts) {
    unsettled.push_back(fits.size());
    fits.push_back({start, options.first_cutoff});
  }
  const size_t count = moving.size();
  for (int iteration = 0; !unsettled.empty(); ++iteration) {
    Points queries = Points::with_size(unsettled.size() * count);
    double reach = 0;
    for (size_t k = 0; k < unsettled.size(); ++k) {
      const PoseFit& fit = fits[unsettled[k]];
      reach = std::max(reach, fit.cutoff);
      for (size_t i = 0; i < count; ++i)
        queries.set(k * count + i, fit.pose(moving.points[i].as<double>()).as<float>());
    }
    const HostBuffer<Foot> feet = target.feet(queries, static_cast<float>(reach));
    parallel_tasks(unsettled.size(), [&](size_t k) {
      PoseFit& fit = fits[unsettled[k]];
      const std::vector<Pairing> pairs = pairings_of(moving, fit, {feet.data() + k * count, count});
      measure_fit(fit, pairs, count);
      if (iteration == options.most_iterations || !iterate(fit, pairs, options)) unsettled[k] = SIZE_MAX;
    });
    std::erase(unsettled, SIZE_MAX);
  }
  return fits;
}

}  // namespace kigata
