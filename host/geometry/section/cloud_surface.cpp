#include "host/geometry/section/cloud_surface.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <nanoflann.hpp>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/mesh.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// How many points a patch usually has, at the least. Half its radius then holds twelve, and is empty by
/// chance only once in 160,000 times.
constexpr size_t usual_patch_points = 48;
/// Twice the number of a patch's coefficients.
constexpr size_t fewest_patch_points = 12;
constexpr double radius_growth = 1.25;

/// The weighted mean and principal axes of a neighbourhood.
struct PointSpread {
  Vec3d mean{};
  std::array<Vec3d, 3> axes{};  ///< From the longest to the shortest.
  double thickness = 1;         ///< The least variance over the middle one: 0 for a plane, 1 for a ball.
  double breadth = 0;           ///< The middle variance over the greatest: 0 for a line, 1 for a disc.
};

/// Falls smoothly to zero at the radius, so that the surface does not jump as points enter and leave.
double weight_at(Vec3d offset, double radius) {
  const double inside = std::max(0.0, 1 - dot(offset, offset) / (radius * radius));
  return inside * inside;
}

PointSpread spread_of(const Points& points, std::span<const uint32_t> near, Vec3d centre, double radius) {
  if (near.size() < fewest_patch_points) return {};
  double total = 0;
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  for (const uint32_t point : near) {
    const Vec3d offset = points[point].as<double>() - centre;
    const Eigen::Vector3d vector(offset.x, offset.y, offset.z);
    const double weight = weight_at(offset, radius);
    total += weight;
    mean += weight * vector;
    moments += weight * vector * vector.transpose();
  }
  mean /= total;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(moments / total - mean * mean.transpose());
  const Eigen::Vector3d& variances = solver.eigenvalues();
  if (!(variances[1] > 0)) return {};
  const auto vec3 = [](const Eigen::Vector3d& vector) { return Vec3d{vector.x(), vector.y(), vector.z()}; };
  const Eigen::Matrix3d& axes = solver.eigenvectors();
  return {centre + vec3(mean),
          {vec3(axes.col(2)), vec3(axes.col(1)), vec3(axes.col(0))},
          variances[0] / variances[1],
          variances[1] / variances[2]};
}

/// Along the patch's axes from its centre, in radii.
Vec3d local_place(const SurfacePatch& patch, Vec3d place) {
  const Vec3d offset = (place - patch.centre) / patch.radius;
  return {dot(offset, patch.axes[0]), dot(offset, patch.axes[1]), dot(offset, patch.axes[2])};
}

double median_value(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// Least squares, and then again with Cauchy's weights, which discount stray points.
void fit_height_field(SurfacePatch& patch, const Points& points) {
  using Terms = Eigen::Matrix<double, 6, 1>;
  constexpr double deviations_per_median = 1.4826;  // Of a normal distribution's absolute values.
  constexpr double cauchy_width = 2.385;            // In deviations: 95% efficient on normal noise.
  // Two scan lines leave the curvature across them undetermined. This much of a ridge makes it zero, and
  // costs other patches about 2% of theirs.
  constexpr double ridge = 4e-4;
  std::vector<double> misses(patch.points.size());
  for (int round = 0; round < 2; ++round) {
    const double width = cauchy_width * patch.noise + 1e-6 * patch.radius;
    Eigen::Matrix<double, 6, 6> normal_matrix = Eigen::Matrix<double, 6, 6>::Zero();
    Terms right_side = Terms::Zero();
    for (size_t i = 0; i < misses.size(); ++i) {
      const Vec3d place = points[patch.points[i]].as<double>();
      const auto [u, v, height] = local_place(patch, place);
      const Terms terms(1, u, v, u * u, u * v, v * v);
      const double weight =
          weight_at(place - patch.centre, patch.radius) / (1 + misses[i] * misses[i] / (width * width));
      normal_matrix.noalias() += weight * terms * terms.transpose();
      right_side += weight * height * terms;
    }
    normal_matrix.diagonal().tail<3>().array() += ridge * normal_matrix(0, 0);
    Terms::Map(patch.coefficients.data()) = normal_matrix.ldlt().solve(right_side);
    for (size_t i = 0; i < misses.size(); ++i)
      misses[i] = std::abs(patch.offset_of(points[patch.points[i]].as<double>()));
    patch.noise = deviations_per_median * median_value(misses);
  }
}

bool is_surrounded_by_points(const SurfacePatch& patch, const Points& points, Vec3d mean) {
  // On a straight border the weighted mean lies 0.29 radii inside. Chance moves it by about 0.07.
  constexpr double farthest_mean = 0.27;
  constexpr double farthest_neighbour = 0.5;
  const auto distance_to = [&](Vec3d place) {
    const Vec3d local = local_place(patch, place);
    return std::sqrt(local.x * local.x + local.y * local.y);
  };
  return distance_to(mean) < farthest_mean &&
         std::ranges::any_of(
             patch.points,
             [&](uint32_t point) { return distance_to(points[point].as<double>()) < farthest_neighbour; });
}

}  // namespace

double SurfacePatch::offset_of(Vec3d place) const {
  const auto [u, v, height] = local_place(*this, place);
  const std::array<double, 6>& c = coefficients;
  return radius * (height - (c[0] + c[1] * u + c[2] * v + c[3] * u * u + c[4] * u * v + c[5] * v * v));
}

Vec3d SurfacePatch::gradient_at(Vec3d place) const {
  const auto [u, v, height] = local_place(*this, place);
  const std::array<double, 6>& c = coefficients;
  return axes[2] - axes[0] * (c[1] + 2 * c[3] * u + c[4] * v) - axes[1] * (c[2] + c[4] * u + 2 * c[5] * v);
}

/// A k-d tree. The names that are not in our style are those that nanoflann calls.
class CloudSurface::Tree {
 public:
  explicit Tree(const Points& points) : source_{points}, index_(3, source_) {}

  std::vector<uint32_t> within(Vec3d centre, double radius) const {
    Gathered gathered{static_cast<float>(radius * radius), {}};
    index_.findNeighbors(gathered, as_array(centre).data(), {});
    return std::move(gathered.points);
  }

  double distance_to_neighbour(Vec3d centre, size_t rank) const {
    std::vector<uint32_t> points(rank);
    std::vector<float> squares(rank);
    index_.knnSearch(as_array(centre).data(), rank, points.data(), squares.data());
    return std::sqrt(squares.back());
  }

 private:
  // NOLINTBEGIN(readability-identifier-naming)
  struct Source {
    const Points& points;

    size_t kdtree_get_point_count() const { return points.size(); }
    float kdtree_get_pt(size_t point, size_t axis) const { return points[point][static_cast<int>(axis)]; }
    static bool kdtree_get_bbox(auto& /*box*/) { return false; }
  };

  struct Gathered {
    float squared_radius;
    std::vector<uint32_t> points;

    bool addPoint(float /*squared_distance*/, uint32_t point) {
      points.push_back(point);
      return true;
    }
    float worstDist() const { return squared_radius; }
    static bool full() { return true; }
    static void sort() {}
  };
  // NOLINTEND(readability-identifier-naming)

  static std::array<float, 3> as_array(Vec3d place) {
    const Vec3f single = place.as<float>();
    return {single.x, single.y, single.z};
  }

  Source source_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<float, Source>, Source, 3> index_;
};

CloudSurface::CloudSurface(const Points& points)
    : points_(points), tree_(std::make_unique<Tree>(points)), usual_radius_(find_usual_radius()) {}

CloudSurface::~CloudSurface() = default;

double CloudSurface::find_usual_radius() const {
  if (points_.size() < 2 * usual_patch_points)
    throw InputError("its {} point(s) are too few to show a surface.", points_.size());
  constexpr size_t sample_count = 101;
  const auto median_over_samples = [&](const auto& figure) {
    std::vector<double> figures(sample_count);
    parallel_for_heavy(sample_count, [&](size_t i) {
      // Golden steps, since even ones could keep to one column of a depth image.
      const double share = std::fmod(0.6180339887 * static_cast<double>(i + 1), 1);
      figures[i] =
          figure(points_[static_cast<size_t>(share * static_cast<double>(points_.size()))].as<double>());
    });
    return median_value(std::move(figures));
  };
  // A sheet's variance along itself is an eighth of the radius squared, so this asks for 6.3 times the noise.
  constexpr double thickest = 0.2;
  // This asks for more than one line of a scanner whose lines are far apart.
  constexpr double narrowest = 0.5;
  const double size = bounding_box(points_).diagonal();
  double radius =
      median_over_samples([&](Vec3d at) { return tree_->distance_to_neighbour(at, usual_patch_points); });
  if (radius == 0) radius = 1e-5 * size;  // Each point is repeated many times.
  while (radius < size / 3) {
    const double typical_verdict = median_over_samples([&](Vec3d at) {
      const PointSpread spread = spread_of(points_, tree_->within(at, radius), at, radius);
      return spread.thickness < thickest && spread.breadth > narrowest ? 1 : 0;
    });
    if (typical_verdict > 0) return radius;
    radius *= radius_growth;
  }
  throw InputError("its points do not lie on a surface, or are too few or too noisy to show it.");
}

std::optional<SurfacePatch> CloudSurface::patch_round(uint32_t point) const {
  constexpr int most_steps =
      8;  // To nearly five times the usual radius, or a twentieth of the usual density.
  const Vec3d centre = points_[point].as<double>();
  for (int step = 0; step < most_steps; ++step) {
    std::optional<SurfacePatch> patch = patch_at(centre, usual_radius_ * std::pow(radius_growth, step));
    if (patch && patch->points.size() >= 3 * usual_patch_points / 4) return patch;
  }
  return std::nullopt;
}

std::optional<SurfacePatch> CloudSurface::patch_at(Vec3d centre, double radius) const {
  // Loose enough for a right-angled edge, whose thickness is 0.28, and a border, whose breadth is 0.33.
  constexpr double thickest = 0.5;
  constexpr double narrowest = 0.15;
  SurfacePatch patch{.centre = centre, .radius = radius, .points = tree_->within(centre, radius)};
  const PointSpread spread = spread_of(points_, patch.points, centre, radius);
  if (spread.thickness > thickest || spread.breadth < narrowest) return std::nullopt;
  patch.axes = spread.axes;
  fit_height_field(patch, points_);
  patch.is_surrounded = is_surrounded_by_points(patch, points_, spread.mean);
  return patch;
}

}  // namespace kigata
