#include "host/glasses/head/landmarks.h"

#include <Eigen/Cholesky>
#include <algorithm>

namespace kigata {
namespace {

/// How far the face stands out, on a grid of millimetres round one eye.
class EyeRelief {
 public:
  EyeRelief(const Skin& skin, double side) {
    for (int x = 0; x < size; ++x) {
      for (int z = 0; z < size; ++z)
        heights_.push_back(-skin.front_at(side * x, z - size / 2.0).value_or(Vec3d{0, 20, 0}).y);
    }
  }

  /// An eye, open or shut, bulges between its corners, and lies in a hollow between the brow and the cheek.
  double likeness(int x, int z) const {
    const double bulge = blurred(x, z) - (blurred(x - 14, z) + blurred(x + 11, z)) / 2;
    const double sunk = (blurred(x, z + 19) + blurred(x, z - 19)) / 2 - blurred(x, z);
    return bulge + 0.1 * sunk - 0.004 * ((x - 32) * (x - 32) + z * z);
  }

  /// The axis of an eyeball near `guess`, if some of the surface is one. Each small window that is a sphere
  /// of about an eyeball's or a cornea's size votes for its middle.
  Vec3d centred(Vec3d guess) const {
    double total = 10;
    Vec3d sum = guess * total;
    for (int x = -9; x <= 9; ++x) {
      for (int z = -5; z <= 5; ++z) {
        const auto [centre, radius, miss] =
            sphere_at(static_cast<int>(std::lround(guess.x)) + x, static_cast<int>(std::lround(guess.z)) + z);
        if (!(radius > 6 && radius < 17 && centre.y > 0) ||
            std::hypot(centre.x - guess.x, centre.z - guess.z) > 8)
          continue;
        const double weight = std::pow(0.0064 / (miss * miss + 0.0009), 2);
        sum += centre * weight;
        total += weight;
      }
    }
    return sum / total;
  }

 private:
  static constexpr int size = 72;

  double height_at(int x, int z) const { return heights_.begin()[x * size + z + size / 2]; }

  /// Its middle, with y from the surface; its radius; and how far the window is from it.
  std::tuple<Vec3d, double, double> sphere_at(int x, int z) const {
    Eigen::Matrix<double, 35, 4> terms;
    Eigen::Matrix<double, 35, 1> squares;
    for (int i = 0; i < 35; ++i) {
      const Vec3<int> step{i % 7 - 3, 0, i / 7 - 2};
      const Vec3d point =
          step.as<double>() + Vec3d{0, height_at(x, z) - height_at(x + step.x, z + step.z), 0};
      terms.row(i) << 2 * point.x, 2 * point.y, 2 * point.z, 1;
      squares[i] = dot(point, point);
    }
    const Eigen::Vector4d fit = (terms.transpose() * terms).ldlt().solve(terms.transpose() * squares);
    const double radius = std::sqrt(fit.head<3>().squaredNorm() + fit[3]);
    return {{x + fit[0], fit[1], z + fit[2]},
            radius,
            (terms * fit - squares).norm() / std::sqrt(35) / (2 * radius)};
  }

  double blurred(int x, int z) const {
    double sum = 0;
    double total = 0;
    for (int i = -4; i <= 4; ++i) {
      for (int j = -4; j <= 4; ++j) {
        const double weight = (5 - std::abs(i)) * (5 - std::abs(j));
        sum += weight * height_at(x + i, z + j);
        total += weight;
      }
    }
    return sum / total;
  }

  std::vector<double> heights_;
};

struct SideSample {
  Vec3d point;        ///< With x outwards.
  double excess = 0;  ///< Over the scalp.
};

/// The head seen from one side. The scalp is a quadratic that is fitted again and again without what stands
/// out.
std::vector<SideSample> side_view(const Skin& skin, double side) {
  std::vector<SideSample> samples;
  for (int y = 50; y <= 130; y += 2) {
    for (int z = -36; z <= 46; z += 2) {
      const auto found =
          skin.hit({side * 125, static_cast<double>(y), static_cast<double>(z)}, {-side, 0, 0}, 85);
      if (found) samples.push_back({{side * found->x, found->y, found->z}});
    }
  }
  using Terms = Eigen::Matrix<double, 6, 1>;
  const auto terms = [](Vec3d p) {
    return Terms(1, p.y - 90, p.z, (p.y - 90) * (p.y - 90), (p.y - 90) * p.z, p.z * p.z);
  };
  for (int round = 0; round < 10; ++round) {
    Eigen::Matrix<double, 6, 6> normal = Eigen::Matrix<double, 6, 6>::Identity() * 1e-6;
    Terms right = Terms::Zero();
    for (const auto& [point, excess] : samples) {
      const double weight = 1 / (1 + std::pow(excess / (excess > 0 ? 1.5 : 5), 4));
      normal += weight * terms(point) * terms(point).transpose();
      right += weight * point.x * terms(point);
    }
    const Terms scalp = normal.ldlt().solve(right);
    for (SideSample& sample : samples) sample.excess = sample.point.x - scalp.dot(terms(sample.point));
  }
  return samples;
}

/// The largest connected patch that stands well out.
std::vector<Vec3d> ear_in(const std::vector<SideSample>& samples) {
  std::vector<Vec3d> open, ear;
  for (const SideSample& sample : samples) {
    if (sample.excess > 4) open.push_back(sample.point);
  }
  while (!open.empty()) {
    std::vector<Vec3d> patch{open.back()};
    open.pop_back();
    for (size_t i = 0; i < patch.size(); ++i) {
      const auto near = std::ranges::partition(
          open, [&](Vec3d p) { return std::hypot(p.y - patch[i].y, p.z - patch[i].z) > 3; });
      patch.insert(patch.end(), near.begin(), near.end());
      open.erase(near.begin(), near.end());
    }
    if (patch.size() > ear.size()) ear = std::move(patch);
  }
  return ear;
}

}  // namespace

std::array<Vec3d, 2> find_eyes(const Skin& skin) {
  const std::array reliefs{EyeRelief(skin, 1), EyeRelief(skin, -1)};
  std::array<Vec3d, 2> eyes{};
  for (size_t own = 0; own < 2; ++own) {
    // Eyes are nearly alike, so each counts for the other too. The mean of the best places is finer than the
    // grid.
    Vec3d sum{};
    double total = 0;
    for (int x = 24; x <= 41; ++x) {
      for (int z = -11; z <= 11; ++z) {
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
  const std::vector<Vec3d> ear = ear_in(side_view(skin, side));
  if (ear.size() < 40) return std::nullopt;
  const double top = std::ranges::max(ear, {}, &Vec3d::z).z;
  if (top > 42) return std::nullopt;
  double front = INFINITY;
  for (const Vec3d point : ear) front = point.z > top - 12 ? std::min(front, point.y) : front;

  // A probe that is let down the scalp comes to rest in the groove.
  std::optional<Vec3d> crest;
  for (int behind = -2; behind <= 8; behind += 2) {
    const std::optional<Vec3d> scalp = skin.hit({side * 125, front + behind, top + 4}, {-side, 0, 0});
    const std::optional<Vec3d> rest =
        scalp ? skin.hit(*scalp + Vec3d{side * 2, 0, 0}, {0, 0, -1}, 22) : std::nullopt;
    if (rest && (!crest || rest->z > crest->z)) crest = rest;
  }
  return crest.value_or(
      skin.nearest({side * std::ranges::min(ear, {}, &Vec3d::x).x, front + 2, top - 8}).point);
}

Vec3d foremost_between(const Skin& skin, int low, int high) {
  Vec3d best{0, 20, (low + high) / 2.0};
  for (int z = low; z <= high; ++z) {
    if (const std::optional<Vec3d> point = skin.front_at(0, z); point && point->y < best.y) best = *point;
  }
  return best;
}

}  // namespace kigata
