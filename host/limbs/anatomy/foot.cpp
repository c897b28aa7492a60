#include "host/limbs/anatomy/foot.h"

#include "host/base/values/blend.h"

namespace kigata::limbs {
namespace {

/// From the middle of the ankle to the toes, from a small child to a tall man in shoes.
constexpr Interval foot_reaches{85, 275};

/// Along the shank, from where its tube ends. That is anywhere from the ankle to the sole, and a foot may be
/// pointed.
constexpr Interval foot_heights{-190, 95};

/// No foot is twice this wide.
constexpr double foot_half_width = 72;

struct Reach {
  double distance = 0;
  double descent = 0;  ///< How much lower its top is far out than halfway, as an instep is and a prop is not.
};

/// How far from the shank the scan goes on without a break in one direction. Zero unless what lies there is
/// low and thin, like a foot.
Reach reach_towards(PlanePoint direction, std::span<const Vec3d> points, double radius, double spacing) {
  constexpr double half_width = 28, nearly_level = -110, thickest_toes = 85;
  constexpr size_t least_in_bin = 3;
  const double bin = 2 * spacing;
  std::vector<std::vector<double>> heights(static_cast<size_t>(2 * foot_reaches.high / bin));
  int above = 0;
  for (const Vec3d point : points) {
    const double ahead = dot(in_plane(point), direction);
    if (ahead < radius || std::abs(dot(in_plane(point), direction * PlanePoint(0, 1))) > half_width) continue;
    if (point.z <= foot_heights.high) heights[static_cast<size_t>((ahead - radius) / bin)].push_back(point.z);
    above += point.z > foot_heights.high + 40 && ahead > radius + 45 && ahead < radius + 110 ? 1 : 0;
  }
  size_t bins = 1;
  while (heights[bins].size() >= least_in_bin) ++bins;
  const double reach = radius + bin * (static_cast<double>(bins) - 0.3);
  if (reach > foot_reaches.high) return {reach};
  // There is nothing over a foot. What has is the other leg, a wall or a chair.
  if (bins < 3 || above > 4 || std::ranges::max(heights[1]) < nearly_level) return {};
  const std::vector<double>& toes = heights[bins * 4 / 5];
  if (quantile(toes, 0.9) - quantile(toes, 0.1) > thickest_toes) return {};
  return {reach, quantile(heights[std::max<size_t>(bins * 2 / 5, 1)], 0.9) - quantile(toes, 0.9)};
}

/// The points that may belong to the foot, in a frame on the shank whose -y points to the toes.
std::vector<Vec3d> points_of_foot(const CloudIndex& scan, const FootedShank& foot, const Frame& frame) {
  std::vector<Vec3d> points;
  scan.for_each_in_cylinder(frame, foot.sign.reach + 10, foot_heights, [&](const ScanPoint&, Vec3d local) {
    // Nothing reaches far beyond the heel straight down the shank; the toes of a pointed foot do.
    if (std::abs(local.x) < 45 && local.y < foot.radius + 20 && local.z > -125 + 0.5 * std::min(local.y, 0.0))
      points.push_back(local);
  });
  return points;
}

/// A foot seen from above: the line from its ankle towards its toes.
struct SoleLine {
  SoleLine(const FootedShank& foot, const Frame& ground) : reach(foot.sign.reach), behind(foot.radius + 45) {
    constexpr double ankle_height = 70;
    const Vec3d start = ground.local(foot.shank.point), up = ground.local_direction(foot.shank.direction);
    ankle = in_plane(start + up * ((ankle_height - start.z) / std::max(up.z, 0.3)));
    const PlanePoint ahead = in_plane(ground.local_direction(foot.sign.direction));
    direction = ahead / (length(ahead) + 1e-9);
    reach /= std::max(length(ahead), 0.6);
  }

  /// Nothing further from the ankle belongs to the foot.
  double end() const { return 1.4 * reach; }

  double distance_to(PlanePoint point) const {
    const double ahead = dot(point - ankle, direction);
    if (ahead < -behind || ahead > end()) return INFINITY;
    return length(point - ankle - direction * std::clamp(ahead, -20.0, reach - 20));
  }

  /// A shank that leans forward hides the toes from the foot's sign, so the line grows if the foot fills it.
  void lengthen_to(std::span<const Vec3d> points) {
    constexpr double last_stretch = 8;
    constexpr ptrdiff_t more_than_stray = 4;
    const auto is_at_end = [&](Vec3d point) {
      return dot(in_plane(point) - ankle, direction) > end() - last_stretch;
    };
    if (std::ranges::count_if(points, is_at_end) >= more_than_stray)
      reach = std::min(end(), foot_reaches.high);
  }

  /// Towards the points that lie well beyond the ankle.
  void aim_at(std::span<const Vec3d> points) {
    PlanePoint sum = direction;
    for (const Vec3d point : points)
      sum += (in_plane(point) - ankle) *
             smooth_step(length(in_plane(point) - ankle), 0.32 * reach, 0.58 * reach);
    direction = sum / length(sum);
  }

  PlanePoint ankle, direction;
  double reach, behind;
};

/// The points of the first line's foot. Each goes to the nearer line, and the lines are aimed at their own.
std::vector<Vec3d> share_out(std::span<const Vec3d> points, std::vector<SoleLine>& lines) {
  std::array<std::vector<Vec3d>, 2> own;
  for (const double width : {1.5, 1.2, 1.0, 1.0}) {
    own = {};
    for (const Vec3d point : points) {
      const std::array gaps{lines[0].distance_to(in_plane(point)),
                            lines.size() > 1 ? lines[1].distance_to(in_plane(point)) : INFINITY};
      const size_t nearer = gaps[0] < gaps[1] ? 0 : 1;
      if (gaps[nearer] < width * foot_half_width) own[nearer].push_back(point);
    }
    for (size_t i = 0; i < lines.size(); ++i) {
      lines[i].lengthen_to(own[i]);
      lines[i].aim_at(own[i]);
    }
  }
  return own[0];
}

/// The y of the points near a share of the foot's length.
std::vector<double> across_foot(std::span<const Vec3d> points, double length, double share) {
  std::vector<double> values;
  for (const Vec3d point : points) {
    if (std::abs(point.x / length - share) < 0.04) values.push_back(point.y);
  }
  return values;
}

/// From the foot's own lowest points, since one of a pair may stand a little higher.
double toe_height_of(const CloudIndex& scan, const Foot& foot) {
  std::vector<double> toes{0}, all{100};
  Frame middle = foot.sole;
  middle.origin = foot.sole.placed(foot.length / 2);
  scan.for_each_in_cylinder(middle, foot.length / 2, {0, 90}, [&](const ScanPoint&, Vec3d local) {
    if (std::abs(local.y) > 0.15 * foot.length) return;
    all.push_back(local.z);
    if (std::abs(local.x / foot.length - 0.41) < 0.025) toes.push_back(local.z);
  });
  return quantile(toes, 0.85) - std::max(0.0, quantile(all, 0.01) - 8);
}

}  // namespace

std::optional<FootSign> find_foot_sign(const CloudIndex& scan, const Line& shank, double radius) {
  constexpr size_t directions = 24;
  const Frame frame = Frame::along(shank.point, shank.direction, {});
  std::vector<Vec3d> points;
  scan.for_each_in_cylinder(frame, foot_reaches.high + 60, {foot_heights.low, foot_heights.high + 100},
                            [&](const ScanPoint&, Vec3d local) { points.push_back(local); });
  const auto direction = [](size_t i) {
    return std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(i) / directions);
  };
  std::array<Reach, directions> reaches{};
  for (size_t i = 0; i < directions; ++i)
    reaches[i] = reach_towards(direction(i), points, radius, scan.cloud().spacing);

  std::optional<FootSign> best;
  double best_merit = 0;
  for (size_t i = 0; i < directions; ++i) {
    const auto beside = [&](size_t steps) { return reaches[(i + steps) % directions].distance; };
    const auto [reach, descent] = reaches[i];
    // A heel is short. What reaches as far behind the shank is something that it rests on, or else this is no
    // foot.
    const Reach behind = reaches[(i + directions / 2) % directions];
    const bool has_rival =
        Interval{0.65 * reach, foot_reaches.high}.contains(behind.distance) && behind.descent > descent - 8;
    if (!foot_reaches.contains(reach) || reach < 2.2 * radius || has_rival ||
        std::max(beside(1), beside(directions - 1)) > foot_reaches.high + 30)
      continue;
    const double merit =
        (2 * reach + beside(1) + beside(directions - 1)) * (1 + 2 * smooth_step(descent, 4, 12));
    if (merit > best_merit)
      std::tie(best, best_merit) = std::pair(FootSign{frame.direction(direction(i)), reach}, merit);
  }
  return best;
}

Frame sole_plane(const CloudIndex& scan, const FootedShank& foot) {
  const Frame frame = Frame::along(foot.shank.point, foot.shank.direction, -foot.sign.direction);
  const std::vector<Vec3d> points = points_of_foot(scan, foot, frame);
  // Of all the planes that the foot lies on one side of, the one that is highest under its arch.
  const double arch = -0.3 * foot.sign.reach;
  Frame best = frame;
  double highest = -INFINITY;
  for (int degrees = -34; degrees <= 50 && !points.empty(); degrees += 2) {
    const double slope = std::tan(degrees * std::numbers::pi / 180);
    std::vector<double> heights;
    heights.reserve(points.size());
    for (const Vec3d point : points) heights.push_back(point.z - slope * (point.y - arch));
    if (const double height = quantile(heights, 0.01); height > highest) {
      highest = height;
      best = Frame::along(frame.placed({0, arch}, height), normalized(frame.z - frame.y * slope), frame.y);
    }
  }
  return best;
}

std::optional<Foot> outline_foot(const CloudIndex& scan, const FootedShank& foot, const Frame& ground,
                                 const FootedShank* other) {
  constexpr double instep_height = 55;
  constexpr size_t least_points = 30;
  std::vector<SoleLine> lines{{foot, ground}};
  if (other != nullptr) lines.emplace_back(*other, ground);
  // Where feet touch, each one's sign points to the other's toes.
  if (lines.size() == 2 && length(lines[0].ankle - lines[1].ankle) < lines[0].reach) {
    const PlanePoint mean = lines[0].direction + lines[1].direction;
    lines[0].direction = lines[1].direction = mean / (length(mean) + 1e-9);
  }
  Frame round_ankle = ground;
  round_ankle.origin = ground.placed(lines[0].ankle);
  std::vector<Vec3d> near;
  // What is left of a floor lies within its noise.
  scan.for_each_in_cylinder(round_ankle, 450, {3 + scan.cloud().noise, instep_height},
                            [&](const ScanPoint& point, Vec3d) { near.push_back(ground.local(point.at())); });
  std::vector<Vec3d> points = share_out(near, lines);
  if (points.size() < least_points) return std::nullopt;

  const Vec3d ahead = ground.direction(lines[0].direction);
  std::vector<double> along;
  along.reserve(points.size());
  for (const Vec3d point : points) along.push_back(dot(in_plane(point) - lines[0].ankle, lines[0].direction));
  // Smoothing has taken a little off both ends.
  const double rounding = 0.2 * scan.cloud().spacing;
  double heel = quantile(along, 0.004) - rounding;
  // A heel that runs on into what it rests on is taken to stand out as far as most do.
  constexpr double usual_heel = 15;
  if (heel < 6 - lines[0].behind) heel = -foot.radius - usual_heel;
  Foot found{{round_ankle.origin + ahead * heel, ahead, cross(ground.z, ahead), ground.z},
             quantile(along, 0.996) + rounding - heel};
  found.ankle_share = -heel / found.length;
  for (Vec3d& point : points) point = found.sole.local(ground.placed(in_plane(point), point.z));
  for (size_t i = 0; i < Foot::stations.size(); ++i) {
    const std::vector<double> across = across_foot(points, found.length, Foot::stations[i]);
    found.edges[i] = across.size() < 8 ? Interval{-0.15 * found.length, 0.15 * found.length}
                                       : Interval{quantile(across, 0.02), quantile(across, 0.98)};
  }
  found.toe_height = toe_height_of(scan, found);
  // Without its heel, its length would say nothing.
  return found.ankle_share > 0.1 ? std::optional(found) : std::nullopt;
}

}  // namespace kigata::limbs
