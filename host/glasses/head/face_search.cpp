// Every bump, at every size, is tried as the tip of a nose. The best few are refined.
#include "host/glasses/head/face_search.h"

#include <algorithm>
#include <functional>
#include <numbers>

#include "host/geometry/mesh/sampling.h"
#include "host/geometry/primitives/directions.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// How far a usual face stands before its corneas, in mm: a sketch from common head proportions. Rows run
/// down from 40 mm above the eyes in steps of 10, and columns out from the middle in steps of 8.
constexpr std::array<std::array<int8_t, 8>, 10> usual_face{{{13, 13, 12, 10, 7, 3, -4, -15},
                                                            {15, 15, 14, 12, 9, 5, -2, -13},
                                                            {16, 15, 14, 12, 10, 6, -1, -12},
                                                            {13, 9, 2, 2, 3, 1, -6, -16},
                                                            {15, 7, -4, -2, 0, -4, -13, -19},
                                                            {21, 12, 0, -1, -1, -4, -9, -17},
                                                            {27, 19, 7, 3, 2, 0, -5, -14},
                                                            {34, 27, 14, 6, 4, 1, -5, -15},
                                                            {27, 23, 15, 8, 4, 0, -8, -20},
                                                            {20, 18, 14, 8, 2, -4, -14, -28}}};
constexpr Vec3d usual_nose_tip{0, -34, -31};

struct Probe {
  double x, z, height;
};

std::vector<Probe> probes(int stride) {
  std::vector<Probe> found;
  for (size_t row = 0; row < usual_face.size(); ++row) {
    for (int column = -7; column <= 7; ++column) {
      if ((column + 8 + static_cast<int>(row)) % stride != 0) continue;
      found.push_back({8.0 * column, 40 - 10 * static_cast<double>(row),
                       static_cast<double>(usual_face[row][static_cast<size_t>(std::abs(column))])});
    }
  }
  return found;
}

/// About the axes of the head frame, through `pivot` in it.
HeadPose turned(HeadPose pose, Vec3d radians, Vec3d pivot) {
  const Vec3d fixed = pose.to_mesh(pivot);
  const Vec3d axis = pose.left * radians.x + pose.back() * radians.y + pose.up * radians.z;
  pose.left = normalized(pose.left + cross(axis, pose.left));
  pose.up = normalized(flattened(pose.up + cross(axis, pose.up), pose.left));
  pose.origin += fixed - pose.to_mesh(pivot);
  return pose;
}

class FaceMatcher {
 public:
  explicit FaceMatcher(const TriangleIndex& index) : index_(index) {}

  /// NaN where there is no surface.
  double height_at(const HeadPose& pose, double x, double z) const {
    constexpr double start = 65;
    const auto hit = index_.first_hit(
        {pose.to_mesh({x, -start, z}).as<float>(), (pose.back() * pose.unit).as<float>(), 130});
    return hit ? start - hit->distance : NAN;
  }

  double misfit(const HeadPose& pose, bool is_rough) const {
    const std::vector<Probe>& used = is_rough ? few_ : all_;
    double sum = 0;
    for (const Probe& probe : used) {
      const double miss = std::abs(height_at(pose, probe.x, probe.z) - probe.height);
      // A scanner's volume often ends within the nose.
      sum += std::isnan(miss) && probe.z < -25 ? 4 : std::fmin(miss, 9);
    }
    return sum / static_cast<double>(used.size());
  }

  double asymmetry(const HeadPose& pose) const {
    double sum = 0;
    for (int z = -25; z <= 30; z += 5) {
      for (int x = 4; x <= 56; x += 4)
        sum += std::fmin(std::abs(height_at(pose, x, z) - height_at(pose, -x, z)), 3);
    }
    return sum / (12 * 14);
  }

  /// Turned about the nose to take out the slope of the misfit.
  HeadPose levelled(const HeadPose& pose) const {
    Vec3d slopes{};
    Vec3d spreads{1e-9, 1, 1e-9};
    for (const Probe& probe : few_) {
      const double miss = height_at(pose, probe.x, probe.z) - probe.height;
      if (!(std::abs(miss) < 40)) continue;
      const Vec3d arm{probe.x, 0, probe.z - usual_nose_tip.z};
      slopes += arm * miss;
      spreads += {arm.x * arm.x, 0, arm.z * arm.z};
    }
    return turned(pose, {slopes.z / spreads.z, 0, -slopes.x / spreads.x}, usual_nose_tip);
  }

  /// A ball fits a face fairly well, but has no nose and no eye sockets.
  bool has_features(const HeadPose& pose) const {
    return std::ranges::all_of(std::array{-1.0, 1.0}, [&](double side) {
      const auto at = [&](double x, double z) { return height_at(pose, side * x, z); };
      return at(0, -15) - at(22, -15) > 7 && (at(19, 20) + at(19, -17)) / 2 - at(19, 1) > 2;
    });
  }

 private:
  const TriangleIndex& index_;
  std::vector<Probe> few_ = probes(4), all_ = probes(1);
};

/// Pattern search. Changes 0 to 2 are shifts, 3 to 5 turns, and 6 is the size.
HeadPose descended(HeadPose pose, std::span<const int> changes, double step,
                   const std::function<double(const HeadPose&)>& cost) {
  const auto changed = [&](int change, double by) {
    const Vec3d along{change % 3 == 0 ? by : 0, change % 3 == 1 ? by : 0, change % 3 == 2 ? by : 0};
    HeadPose tried = change / 3 == 1 ? turned(pose, along / 40, {0, 0, -5}) : pose;
    if (change < 3) tried.origin = pose.to_mesh(along);
    if (change == 6) tried.unit *= 1 + by / 50;
    return tried;
  };
  double least = cost(pose);
  for (int sweep = 0; sweep < 40 && step > 0.2; ++sweep) {
    const double before = least;
    for (const int change : changes) {
      for (const double by : {step, -step}) {
        const HeadPose tried = changed(change, by);
        if (const double found = cost(tried); found < least) std::tie(pose, least) = std::pair{tried, found};
      }
    }
    if (least > before * 0.998) step /= 2;
  }
  return pose;
}

/// Samples that can be seen from outside, so not a CT's airways.
std::vector<Vec3f> outer_points(const Mesh& mesh, const TriangleIndex& index, double diagonal) {
  const SurfaceSamples samples = sample_surface(mesh, 14'000);
  std::vector<Vec3f> points;
  for (size_t i = 0; i < samples.points.size(); ++i) {
    const Vec3f step =
        normalized(area_vector(mesh.triangle(samples.triangles[i]))) * static_cast<float>(1e-4 * diagonal);
    if (!index.is_blocked({samples.points[i] + step, step}) ||
        !index.is_blocked({samples.points[i] - step, -step}))
      points.push_back(samples.points[i]);
  }
  return points;
}

struct Bump {
  Vec3f tip, way;  ///< `way` leads to it from the middle of the surface round it.
};

std::vector<Bump> bumps_in(std::span<const Vec3f> points, float radius, size_t stride) {
  std::vector<Bump> all(points.size());
  parallel_for_heavy(all.size(), [&](size_t i) {
    Vec3f sum{};
    float count = 1;
    for (size_t k = 0; k < points.size(); k += stride) {
      const Vec3f way = points[i] - points[k];
      if (dot(way, way) > radius * radius) continue;
      sum += way;
      ++count;
    }
    all[i] = {points[i], sum / count};
  });
  std::erase_if(all, [&](const Bump& bump) { return length(bump.way) < 0.2F * radius; });
  std::ranges::stable_sort(all, std::greater(), [](const Bump& bump) { return length(bump.way); });
  std::vector<Bump> peaks;
  for (size_t i = 0; i < all.size() && peaks.size() < 150; ++i) {
    const auto is_near = [&](const Bump& other) { return length(other.tip - all[i].tip) < radius / 3; };
    if (std::ranges::none_of(std::span(all).first(i), is_near)) peaks.push_back(all[i]);
  }
  return peaks;
}

struct Guess {
  double misfit = INFINITY;
  HeadPose pose;
};

Guess best_roll(const FaceMatcher& matcher, const Bump& bump, double unit) {
  constexpr int rolls = 18;
  const Vec3d forward = normalized(bump.way.as<double>());
  Guess best;
  for (int i = 0; i < rolls; ++i) {
    const double angle = 2 * std::numbers::pi * i / rolls;
    const Vec3d up =
        perpendicular(forward) * std::cos(angle) + cross(forward, perpendicular(forward)) * std::sin(angle);
    HeadPose pose{{}, cross(up, forward), up, unit};
    pose.origin = bump.tip.as<double>() - pose.to_mesh(usual_nose_tip);
    pose = matcher.levelled(pose);
    if (const double misfit = matcher.misfit(pose, true); misfit < best.misfit) best = {misfit, pose};
  }
  return best;
}

/// A scanner knows which way its patient faces, so the nose need not be whole: its middle is foremost.
std::vector<Guess> upright_guesses(const FaceMatcher& matcher, std::span<const Vec3f> points, Space space) {
  HeadPose pose{{}, {space == Space::ras ? -1.0 : 1.0, 0, 0}};
  const Vec3d foremost = std::ranges::min(points, {}, [&](Vec3f point) {
                           return dot(point.as<double>(), pose.back());
                         }).as<double>();
  std::vector<Guess> guesses;
  for (const double unit : {0.85, 1.0, 1.15}) {
    for (const Vec3d nose : {usual_nose_tip, Vec3d{0, -26, -20}, Vec3d{0, -20, -12}}) {
      pose.unit = unit;
      pose.origin += foremost - pose.to_mesh(nose);
      guesses.push_back({matcher.misfit(pose, true), pose});
    }
  }
  return guesses;
}

}  // namespace

std::optional<HeadPose> find_face(const Mesh& mesh, const TriangleIndex& index) {
  const FaceMatcher matcher(index);
  const double diagonal = bounding_box(mesh.points).diagonal();
  const std::vector<Vec3f> points = outer_points(mesh, index, diagonal);
  std::vector<Guess> guesses;
  // From a face alone, 200 mm across, to a whole body.
  for (size_t size = 0; size < 10; ++size) {
    const double unit = diagonal / (200 * std::pow(1.3, size));
    const std::vector<Bump> bumps =
        bumps_in(points, static_cast<float>(40 * unit), std::max<size_t>(16 >> size, 2));
    guesses.resize(guesses.size() + bumps.size());
    parallel_tasks(bumps.size(),
                   [&](size_t i) { guesses[guesses.size() - 1 - i] = best_roll(matcher, bumps[i], unit); });
  }
  std::ranges::stable_sort(guesses, {}, &Guess::misfit);
  guesses.resize(std::min<size_t>(guesses.size(), 16));
  if (mesh.space != Space::unknown && !points.empty())
    std::ranges::copy(upright_guesses(matcher, points, mesh.space), std::back_inserter(guesses));
  parallel_tasks(guesses.size(), [&](size_t i) {
    const auto misfit = [&](const HeadPose& pose) { return matcher.misfit(pose, false); };
    const HeadPose pose = descended(guesses[i].pose, std::array{0, 1, 2, 3, 4, 5, 6}, 4, misfit);
    guesses[i] = {matcher.has_features(pose) ? misfit(pose) : INFINITY, pose};
  });
  const auto best = std::ranges::min_element(guesses, {}, &Guess::misfit);
  if (best == guesses.end() || !(best->misfit < 3.4)) return std::nullopt;
  const HeadPose pose = descended(best->pose, std::array{0, 4, 5}, 1,
                                  [&](const HeadPose& tried) { return matcher.asymmetry(tried); });
  return matcher.asymmetry(pose) < 1.8 ? std::optional(pose) : std::nullopt;
}

}  // namespace kigata
