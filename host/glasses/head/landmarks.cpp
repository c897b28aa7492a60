// Landmarks come from shape alone, because a CT has no colours.
//
// An eye is found in a depth map of the face, as the place that bulges between its corners and lies behind
// the brow and the cheek. Where the eyeball itself shows, spheres fitted to it refine that place. An ear is
// found in a depth map of the head's side, as the largest patch that stands out from a smooth fit of the
// scalp.
//
// Lengths are in mm. The constants were chosen by trial.
#include "host/glasses/head/landmarks.h"

#include <Eigen/Cholesky>
#include <algorithm>

namespace kigata {
namespace {

/// A depth map round one eye on a 1 mm grid: how far the face stands before the plane of the eyes. Its x runs
/// outwards from the mid-plane, so both eyes look alike.
class EyeRelief {
 public:
  EyeRelief(const Skin& skin, double side) {
    constexpr Vec3d background{0, 20, 0};  // Where a ray meets nothing.
    for (int x = 0; x < size; ++x) {
      for (int z = 0; z < size; ++z)
        heights_.push_back(-skin.front_at(side * x, z - size / 2.0).value_or(background).y);
    }
  }

  /// A score for an eye's centre being here. An eye, open or shut, bulges between its corners, and lies in a
  /// hollow between the brow and the cheek. A weak prior favours the typical place.
  double likeness(int x, int z) const {
    constexpr int to_inner_corner = 14, to_outer_corner = 11, to_brow_and_cheek = 19;
    constexpr int typical_x = 32;  // Half of a typical pupil distance.
    constexpr double hollow_weight = 0.1, prior_weight = 0.004;
    const double bulge =
        smoothed_height(x, z) -
        (smoothed_height(x - to_inner_corner, z) + smoothed_height(x + to_outer_corner, z)) / 2;
    const double sunk =
        (smoothed_height(x, z + to_brow_and_cheek) + smoothed_height(x, z - to_brow_and_cheek)) / 2 -
        smoothed_height(x, z);
    return bulge + hollow_weight * sunk - prior_weight * ((x - typical_x) * (x - typical_x) + z * z);
  }

  /// Refines the x and z of `guess` to the axis of the eyeball, if some of the surface is one. Each small
  /// window that is convex, with about an eyeball's or a cornea's radius, votes for its sphere's centre, and
  /// the better it fits the more it counts.
  Vec3d centred(Vec3d guess) const {
    constexpr int reach_x = 9, reach_z = 5;  // The windows cover the opening between the lids.
    constexpr double least_radius = 6, largest_radius = 17;
    constexpr double furthest_centre = 8;
    // A window that misses its sphere by about 0.08 mm has one vote, and a perfect one about 50.
    constexpr double one_vote_miss_squared = 0.0064, least_miss_squared = 0.0009;
    constexpr double votes_for_guess = 10;
    double total = votes_for_guess;
    Vec3d sum = guess * total;
    for (int x = -reach_x; x <= reach_x; ++x) {
      for (int z = -reach_z; z <= reach_z; ++z) {
        const auto [centre, radius, miss] =
            sphere_at(static_cast<int>(std::lround(guess.x)) + x, static_cast<int>(std::lround(guess.z)) + z);
        if (!(radius > least_radius && radius < largest_radius && centre.y > 0) ||
            std::hypot(centre.x - guess.x, centre.z - guess.z) > furthest_centre)
          continue;
        const double weight = std::pow(one_vote_miss_squared / (miss * miss + least_miss_squared), 2);
        sum += centre * weight;
        total += weight;
      }
    }
    return sum / total;
  }

 private:
  static constexpr int size = 72;  ///< Of the grid, each way. It is centred on the eyes' height.

  double height_at(int x, int z) const { return heights_.begin()[x * size + z + size / 2]; }

  /// Fits a sphere to the window round a grid point by linear least squares. Returns its centre, with y
  /// measured from the surface; its radius; and the window's RMS distance from it.
  std::tuple<Vec3d, double, double> sphere_at(int x, int z) const {
    constexpr int columns = 7, rows = 5, count = columns * rows;
    Eigen::Matrix<double, count, 4> terms;
    Eigen::Matrix<double, count, 1> squares;
    for (int i = 0; i < count; ++i) {
      const Vec3<int> step{i % columns - columns / 2, 0, i / columns - rows / 2};
      const Vec3d point =
          step.as<double>() + Vec3d{0, height_at(x, z) - height_at(x + step.x, z + step.z), 0};
      terms.row(i) << 2 * point.x, 2 * point.y, 2 * point.z, 1;
      squares[i] = dot(point, point);
    }
    const Eigen::Vector4d fit = (terms.transpose() * terms).ldlt().solve(terms.transpose() * squares);
    const double radius = std::sqrt(fit.head<3>().squaredNorm() + fit[3]);
    return {{x + fit[0], fit[1], z + fit[2]},
            radius,
            (terms * fit - squares).norm() / std::sqrt(count) / (2 * radius)};
  }

  /// The height under a tent filter, which evens out the lids' edges and a scan's noise.
  double smoothed_height(int x, int z) const {
    constexpr int radius = 5;
    double sum = 0;
    double total = 0;
    for (int i = 1 - radius; i < radius; ++i) {
      for (int j = 1 - radius; j < radius; ++j) {
        const double weight = (radius - std::abs(i)) * (radius - std::abs(j));
        sum += weight * height_at(x + i, z + j);
        total += weight;
      }
    }
    return sum / total;
  }

  std::vector<double> heights_;
};

/// The window on the side of the head in which an ear is sought, and the spacing of its samples.
constexpr int ear_window_front = 50, ear_window_back = 130;
constexpr int ear_window_bottom = -36, ear_window_top = 46;
constexpr int ear_window_step = 2;

/// Rays at the side of the head start this far from the mid-plane. In the ANSUR II survey the broadest head
/// is 180 mm, and no ear stands out by more than 34.
constexpr double side_ray_start = 125;

struct SideSample {
  Vec3d point;        ///< With x outwards.
  double excess = 0;  ///< How far it stands out from the fitted scalp.
};

/// Samples the head from one side, and fits a quadratic to the scalp by iteratively reweighted least squares.
/// What stands out loses its weight sooner than what is sunk, so the ear does not lift the fit.
std::vector<SideSample> side_view(const Skin& skin, double side) {
  constexpr double ray_reach = 85;
  constexpr double centre_y = (ear_window_front + ear_window_back) / 2.0;
  constexpr int reweightings = 10;
  constexpr double half_weight_above = 1.5, half_weight_below = 5;
  constexpr double regulariser = 1e-6;  // The window may hold too few samples to fix the fit.
  std::vector<SideSample> samples;
  for (int y = ear_window_front; y <= ear_window_back; y += ear_window_step) {
    for (int z = ear_window_bottom; z <= ear_window_top; z += ear_window_step) {
      const auto found = skin.hit({side * side_ray_start, static_cast<double>(y), static_cast<double>(z)},
                                  {-side, 0, 0}, ray_reach);
      if (found) samples.push_back({{side * found->x, found->y, found->z}});
    }
  }
  using Terms = Eigen::Matrix<double, 6, 1>;
  const auto terms = [](Vec3d p) {
    return Terms(1, p.y - centre_y, p.z, (p.y - centre_y) * (p.y - centre_y), (p.y - centre_y) * p.z,
                 p.z * p.z);
  };
  for (int round = 0; round < reweightings; ++round) {
    Eigen::Matrix<double, 6, 6> normal = Eigen::Matrix<double, 6, 6>::Identity() * regulariser;
    Terms right = Terms::Zero();
    for (const auto& [point, excess] : samples) {
      const double weight =
          1 / (1 + std::pow(excess / (excess > 0 ? half_weight_above : half_weight_below), 4));
      normal += weight * terms(point) * terms(point).transpose();
      right += weight * point.x * terms(point);
    }
    const Terms scalp = normal.ldlt().solve(right);
    for (SideSample& sample : samples) sample.excess = sample.point.x - scalp.dot(terms(sample.point));
  }
  return samples;
}

/// The largest connected patch of samples that stand well out from the scalp.
std::vector<Vec3d> ear_in(const std::vector<SideSample>& samples) {
  constexpr double least_excess = 4;
  constexpr double neighbour_distance = 1.5 * ear_window_step;  // Takes in the diagonal neighbours.
  std::vector<Vec3d> open, ear;
  for (const SideSample& sample : samples) {
    if (sample.excess > least_excess) open.push_back(sample.point);
  }
  while (!open.empty()) {
    std::vector<Vec3d> patch{open.back()};
    open.pop_back();
    for (size_t i = 0; i < patch.size(); ++i) {
      const auto near = std::ranges::partition(
          open, [&](Vec3d p) { return std::hypot(p.y - patch[i].y, p.z - patch[i].z) > neighbour_distance; });
      patch.insert(patch.end(), near.begin(), near.end());
      open.erase(near.begin(), near.end());
    }
    if (patch.size() > ear.size()) ear = std::move(patch);
  }
  return ear;
}

}  // namespace

std::array<Vec3d, 2> find_eyes(const Skin& skin) {
  // Where an eye's centre is sought: pupils 48 to 82 mm apart, and a little above or below the rough pose's.
  constexpr int least_x = 24, most_x = 41, reach_z = 11;
  const std::array reliefs{EyeRelief(skin, 1), EyeRelief(skin, -1)};
  std::array<Vec3d, 2> eyes{};
  for (size_t own = 0; own < 2; ++own) {
    // A face is nearly symmetric, so the other eye's score counts too, at half the weight. A soft maximum of
    // the scores is finer than the grid.
    Vec3d sum{};
    double total = 0;
    for (int x = least_x; x <= most_x; ++x) {
      for (int z = -reach_z; z <= reach_z; ++z) {
        const double weight = std::exp(2 * reliefs[own].likeness(x, z) + reliefs[1 - own].likeness(x, z));
        sum += Vec3<int>{x, 0, z}.as<double>() * weight;
        total += weight;
      }
    }
    const Vec3d centre = reliefs[own].centred(sum / total);
    const double x = own == 0 ? centre.x : -centre.x;
    eyes[own] = skin.front_at(x, centre.z).value_or(Vec3d{x, 0, centre.z});
  }
  return eyes;
}

std::optional<Vec3d> find_ear_top(const Skin& skin, double side) {
  constexpr size_t least_samples = 40;  // 160 square mm.
  constexpr double highest_top = 42;    // A patch that reaches the top of the window is no ear.
  constexpr double upper_ear = 12;      // The groove starts at the front of this much of the ear's top.
  // Probes start above the ear and just off the scalp, at a few places behind that front.
  constexpr int first_probe = -2, last_probe = 8, probe_step = 2;
  constexpr double probe_height = 4, probe_gap = 2, probe_reach = 22;
  // If none lands, the skin nearest to a point this far behind the front and below the top is taken.
  constexpr double fallback_behind = 2, fallback_below = 8;
  const std::vector<Vec3d> ear = ear_in(side_view(skin, side));
  if (ear.size() < least_samples) return std::nullopt;
  const double top = std::ranges::max(ear, {}, &Vec3d::z).z;
  if (top > highest_top) return std::nullopt;
  double front = INFINITY;
  for (const Vec3d point : ear) front = point.z > top - upper_ear ? std::min(front, point.y) : front;

  // A probe that is let down the scalp comes to rest in the groove.
  std::optional<Vec3d> crest;
  for (int behind = first_probe; behind <= last_probe; behind += probe_step) {
    const std::optional<Vec3d> scalp =
        skin.hit({side * side_ray_start, front + behind, top + probe_height}, {-side, 0, 0});
    const std::optional<Vec3d> rest =
        scalp ? skin.hit(*scalp + Vec3d{side * probe_gap, 0, 0}, {0, 0, -1}, probe_reach) : std::nullopt;
    if (rest && (!crest || rest->z > crest->z)) crest = rest;
  }
  return crest.value_or(skin.nearest({side * std::ranges::min(ear, {}, &Vec3d::x).x, front + fallback_behind,
                                      top - fallback_below})
                            .point);
}

Vec3d foremost_between(const Skin& skin, int low, int high) {
  constexpr double furthest_back = 20;
  Vec3d best{0, furthest_back, (low + high) / 2.0};
  for (int z = low; z <= high; ++z) {
    if (const std::optional<Vec3d> point = skin.front_at(0, z); point && point->y < best.y) best = *point;
  }
  return best;
}

}  // namespace kigata
