// Guesses are many and cheap, and are weeded out in rounds: each round refines them by ICP with more points
// than the last, and keeps the best that are distinct. The smaller surface is always the one that moves,
// since more of its points are in the overlap. Voting needs the scale, so each rung of a ladder of scales has
// its own vote.
#include "host/methods/align/pose_search.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/methods/align/icp.h"
#include "host/methods/align/pair_votes.h"
#include "host/methods/align/target.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The points that vote on the smaller surface, and the most on the larger. The table's size is their square.
constexpr double voting_points = 400, most_table_points = 3000;
/// Enough that several are in an overlap of a fifth, and on features there.
constexpr size_t reference_points = 48;
/// Between rungs of the ladder. The longest pairs are then within one spacing of their true length.
constexpr double scale_step = 1.14;

/// Lengths are in spacings of the voting points.
struct WeedingRound {
  size_t points;
  int iterations;
  double first_cutoff, least_cutoff;
  size_t kept_per_pose;  ///< For each pose that the search is to return.
};

constexpr std::array<WeedingRound, 2> weeding_rounds{{{60, 3, 1.2, 0.6, 3}, {250, 10, 1.0, 0.15, 1}}};
/// All poses of a round are ranked at this cut-off.
constexpr double ranking_cutoff = 0.5;

std::vector<double> scale_ladder(const PoseSearchOptions& options) {
  const double range = options.most_scale / options.least_scale;
  const double rungs = std::max(1.0, std::ceil(std::log(range) / std::log(scale_step)));
  std::vector<double> scales(static_cast<size_t>(rungs));
  for (size_t rung = 0; rung < scales.size(); ++rung)
    scales[rung] = options.least_scale * std::pow(range, (static_cast<double>(rung) + 0.5) / rungs);
  return scales;
}

/// The four poses that match centroids and principal axes. They serve where two whole shapes are alike only
/// in the large, so that few of their pairs match.
void add_poses_by_axes(const PrincipalAxes& from, const PrincipalAxes& to, const PoseSearchOptions& options,
                       std::vector<Similarity>& poses) {
  const double scale = std::sqrt(dot(to.variances, {1, 1, 1}) / dot(from.variances, {1, 1, 1}));
  for (const double first : {1, -1}) {
    for (const double second : {1, -1}) {
      const Similarity into_axes{
          {from.axes[0] * first, from.axes[1] * second, from.axes[2] * (first * second)},
          std::clamp(scale, options.least_scale, options.most_scale)};
      poses.push_back((Similarity{to.axes}.inverse() * into_axes).taking(from.centre, to.centre));
    }
  }
}

std::vector<Similarity> first_guesses(const OrientedPoints& small, const OrientedPoints& large,
                                      double spacing, const PoseSearchOptions& options) {
  const OrientedPoints table_points = thinned(large, spacing);
  const PairTable table(table_points);
  std::vector<Similarity> poses;
  // Scans are often nearly in place already. Of equally good poses, this one wins.
  if (options.least_scale <= 1 && options.most_scale >= 1) poses.emplace_back();
  for (const double scale : scale_ladder(options)) {
    OrientedPoints voters = thinned(small, table_points.spacing / scale);
    voters.spacing = table_points.spacing / scale;
    const size_t references = reference_points * options.effort / (options.is_quick ? 3 : 1);
    const std::vector<Similarity> more = table.guess_poses(voters, scale, references);
    poses.insert(poses.end(), more.begin(), more.end());
  }
  add_poses_by_axes(small.principal_axes(), table_points.principal_axes(), options, poses);
  return poses;
}

std::vector<CandidatePose> best_distinct(std::vector<CandidatePose> all, size_t count,
                                         const PrincipalAxes& points, double least_distance) {
  std::ranges::stable_sort(all, std::greater<>{}, &CandidatePose::score);
  std::vector<CandidatePose> kept;
  for (const CandidatePose& candidate : all) {
    const auto is_alike = [&](const CandidatePose& other) {
      return distance_between(candidate.pose, other.pose, points) < least_distance;
    };
    if (kept.size() < count && std::ranges::none_of(kept, is_alike)) kept.push_back(candidate);
  }
  return kept;
}

std::vector<CandidatePose> search_small_on_large(const OrientedPoints& small, const OrientedPoints& large,
                                                 const PoseSearchOptions& options, const Backend& backend) {
  const double usual_scale = std::sqrt(options.least_scale * options.most_scale);
  const double spacing =
      std::max({usual_scale * std::sqrt(small.area() / voting_points * (options.is_quick ? 2 : 1)),
                std::sqrt(large.area() / most_table_points), large.spacing});
  std::vector<Similarity> poses;
  OrientedPoints moving, fixed;
  parallel_pair([&] { poses = first_guesses(small, large, spacing, options); },
                [&] {
                  moving = thinned(small, spacing / 2 / usual_scale);
                  fixed = thinned(large, spacing / 2);
                });
  const std::unique_ptr<Target> target = target_of_points(fixed, backend);

  std::vector<CandidatePose> kept;
  for (const WeedingRound& round : weeding_rounds) {
    const OrientedPoints points = subset(moving, round.points);
    const IcpOptions icp{round.first_cutoff * spacing, round.least_cutoff * spacing, round.iterations,
                         options.least_scale, options.most_scale};
    std::ranges::transform(refine_poses(points, *target, poses, icp), poses.begin(), &PoseFit::pose);
    kept.clear();
    const IcpOptions ranking{ranking_cutoff * spacing, ranking_cutoff * spacing, 0};
    for (const PoseFit& fit : refine_poses(points, *target, poses, ranking)) {
      // However much it is enlarged, it cannot agree with more surface than there is.
      const double area_ratio = fit.pose.scale * fit.pose.scale * small.area() / large.area();
      kept.push_back({fit.pose, std::min(fit.agreement * area_ratio, 1.0) / std::sqrt(area_ratio)});
    }
    const size_t count = round.kept_per_pose * std::max<size_t>(options.most_poses, options.is_quick ? 1 : 8);
    kept = best_distinct(std::move(kept), count, moving.principal_axes(), spacing);
    poses.resize(kept.size());
    std::ranges::transform(kept, poses.begin(), &CandidatePose::pose);
  }
  kept.resize(std::clamp<size_t>(options.most_poses, 1, kept.size()));
  return kept;
}

}  // namespace

std::vector<CandidatePose> search_poses(const OrientedPoints& moving, const OrientedPoints& fixed,
                                        const PoseSearchOptions& options, const Backend& backend) {
  if (moving.area() * options.least_scale * options.most_scale <= fixed.area())
    return search_small_on_large(moving, fixed, options, backend);
  const PoseSearchOptions reversed{options.most_poses, 1 / options.most_scale, 1 / options.least_scale,
                                   options.effort, options.is_quick};
  std::vector<CandidatePose> found = search_small_on_large(fixed, moving, reversed, backend);
  for (CandidatePose& candidate : found) candidate.pose = candidate.pose.inverse();
  return found;
}

}  // namespace kigata
