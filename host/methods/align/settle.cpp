#include "host/methods/align/settle.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace kigata {
namespace {

/// The points with which poses are refined before they are ranked.
constexpr size_t trial_points = 500;

/// The sampling error of an agreement is a few per cent, so fits that are nearer than this are equal.
constexpr double equal_agreement = 0.92;

}  // namespace

FixedSurface::FixedSurface(const Mesh& shape, size_t count, const Backend& backend)
    : shape_(shape),
      backend_(backend),
      samples_(oriented_points(shape, count, backend)),
      coarse_(target_of_points(samples_, backend)) {}

const Target& FixedSurface::exact(double reach) {
  // With more, each normal is fitted over so small a patch that a scanner's noise swamps it.
  constexpr size_t most_points = 150'000;
  if (exact_) return *exact_;
  if (shape_.corners.empty()) {
    dense_ = oriented_points(shape_, most_points, backend_);
    exact_ = target_of_points(dense_, backend_);
  } else {
    // In mean triangles' areas: the greatest square of the reach at which a grid is the quicker.
    constexpr double short_reach = 30;
    const bool is_short =
        reach * reach * static_cast<double>(shape_.triangle_count()) < short_reach * samples_.area();
    exact_ = is_short ? target_of_near_triangles(shape_) : target_of_triangles(shape_);
  }
  return *exact_;
}

Settler::Settler(const OrientedPoints& moving, FixedSurface& fixed, std::optional<double> scale)
    : moving_(moving),
      fixed_(fixed),
      scale_(scale),
      radius_(std::min(moving.radius() * scale.value_or(1), fixed.samples().radius())) {}

IcpOptions Settler::icp_options(double first_cutoff, double least_cutoff, int iterations) const {
  // The guess may be out by a factor of two. The bounds only keep a wrong pose from shrinking to a point.
  constexpr double scale_freedom = 3;
  if (!scale_) return {first_cutoff, least_cutoff, iterations};
  return {first_cutoff, least_cutoff, iterations, *scale_ / scale_freedom, *scale_ * scale_freedom};
}

/// So many moving points that `count` of them can be on the fixed surface, even if that is the smaller.
OrientedPoints Settler::enough_for(size_t count) const {
  const double excess = moving_.area() * std::pow(scale_.value_or(1), 2) / fixed_.samples().area();
  return subset(moving_, static_cast<size_t>(static_cast<double>(count) * std::clamp(excess, 1.0, 100.0)));
}

double Settler::widest_cutoff() const {
  constexpr double share_of_radius = 0.12;
  return share_of_radius * radius_;
}

PoseFit Settler::drawn_in(const Similarity& start) const {
  constexpr int iterations = 30;
  const IcpOptions wide = icp_options(radius_ / 2, widest_cutoff(), iterations);
  // A wide cut-off lets in what only one surface has, which can draw a good start away.
  const std::array starts{start, refine_pose(enough_for(trial_points), fixed_.coarse(), start, wide).pose};
  return ranked(refined(starts), true)[0];
}

std::vector<PoseFit> Settler::refined(std::span<const Similarity> starts) const {
  constexpr int iterations = 15;
  // Below this, the residuals are those of the sampling.
  const double least_cutoff = std::min(fixed_.samples().spacing / 5, widest_cutoff());
  return refine_poses(enough_for(trial_points), fixed_.coarse(), starts,
                      icp_options(widest_cutoff(), least_cutoff, iterations));
}

std::vector<PoseFit> Settler::ranked(std::span<const PoseFit> fits, bool favours_first) const {
  constexpr size_t points = 1000;
  const double cutoff = std::ranges::min(fits, {}, &PoseFit::cutoff).cutoff;
  std::vector<Similarity> poses(fits.size());
  std::ranges::transform(fits, poses.begin(), &PoseFit::pose);
  std::vector<PoseFit> measured =
      refine_poses(enough_for(points), fixed_.coarse(), poses, {cutoff, cutoff, 0});
  for (size_t i = 0; i < fits.size(); ++i) {
    measured[i].cutoff = fits[i].cutoff;
    // By the area that agrees, over the geometric mean of the two areas. Otherwise shrinking would pay.
    measured[i].agreement *= measured[i].pose.scale;
  }
  const double best = std::ranges::max(measured, {}, &PoseFit::agreement).agreement;
  const bool keeps_first = favours_first && measured[0].agreement >= equal_agreement * best;
  std::ranges::stable_sort(measured.begin() + (keeps_first ? 1 : 0), measured.end(), std::greater<>{},
                           &PoseFit::agreement);
  return measured;
}

std::optional<Similarity> Settler::rival(std::span<const PoseFit> ranked) const {
  const PrincipalAxes points = moving_.principal_axes();
  for (const PoseFit& other : ranked.subspan(1)) {
    if (other.agreement >= equal_agreement * ranked[0].agreement &&
        distance_between(other.pose, ranked[0].pose, points) > 2 * widest_cutoff())
      return other.pose;
  }
  return std::nullopt;
}

PoseFit Settler::polished(const PoseFit& fit, int iterations) const {
  // Noise then moves the pose by a few hundredths of its own size.
  constexpr size_t points = 4000;
  // In radii: 0.2 mm on a skull. Between exact copies, a lower cut-off would only add iterations.
  constexpr double least_cutoff = 0.003;
  const Target& target = fixed_.exact(fit.cutoff);
  const IcpOptions options = icp_options(fit.cutoff, least_cutoff * radius_, iterations);
  // Where the surfaces are the same but for rounding, as copies are, more points would change nothing.
  constexpr double rounding = 1e-5;
  const PoseFit first = refine_pose(enough_for(2 * trial_points), target, fit.pose, options);
  if (first.rms < rounding * radius_) return first;
  return refine_pose(enough_for(points), target, first.pose,
                     icp_options(first.cutoff, least_cutoff * radius_, iterations));
}

std::vector<Similarity> promising_poses(std::span<const CandidatePose> candidates) {
  // A true pose with a small overlap can score this much less than a false one that lays dome on dome.
  constexpr double least_share = 0.4;
  std::vector<Similarity> poses;
  for (const CandidatePose& candidate : candidates) {
    if (candidate.score >= least_share * candidates[0].score) poses.push_back(candidate.pose);
  }
  return poses;
}

}  // namespace kigata
