// Suppose that a reference point of one surface is at a given point of the other, with their normals in line.
// Only a rotation about the normal is then left. Every pair from the reference point that looks like a pair
// of the other surface votes for that pair's first point, and for the rotation that lays the one pair on the
// other. Peaks of the vote are poses. Points outside the overlap only scatter their votes.
//
// Two things differ from the paper. Normals have no sign here, so a reference point is tried both ways up.
// And the rarest pairs vote first, until a budget is spent: on a smooth shape such as a skull's vault, most
// pairs look like thousands of others, so they cost the most and say the least.
#include "host/methods/align/pair_votes.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "host/geometry/primitives/directions.h"
#include "kernels/core/parallel.h"

namespace kigata {

struct PairTable::Pair {
  uint16_t description;
  uint8_t bearing;  ///< Of the second point round the first one's normal, in 256ths of a turn.
};

namespace {

/// In spacings. Longer pairs are seldom wholly in a partial overlap.
constexpr uint32_t longest_pair = 14;
/// Steps of about 13 and 16 degrees. The counts are odd, so that a flat surface is in the middle of a bin.
constexpr uint32_t elevation_bins = 9, tilt_bins = 7;
constexpr uint32_t description_count = longest_pair * elevation_bins * tilt_bins * tilt_bins;
constexpr uint32_t rotation_bins = 32;

/// The rigid motion into a point's own frame, in which its normal is z.
Similarity frame_at(Vec3f point, Vec3f normal) {
  const Vec3d z = normalized(normal.as<double>());
  const Vec3d x = perpendicular(z);
  return Similarity{{x, cross(z, x), z}}.taking(point.as<double>(), {});
}

/// `value` is from -1 to 1.
uint32_t bin_of(float value, uint32_t bins) {
  return std::min(static_cast<uint32_t>(std::max(0.0F, value + 1) * (static_cast<float>(bins) / 2)),
                  bins - 1);
}

/// The angle of a unit vector in 256ths of a turn. The arctangent of an octant is within one of them of this
/// parabola, which is several times quicker.
uint8_t bearing_of(float x, float y) {
  const float ratio = std::min(std::abs(x), std::abs(y)) / std::max(std::abs(x), std::abs(y));
  float angle = ratio * (32 + 11.1F * (1 - ratio));
  angle = std::abs(y) > std::abs(x) ? 64 - angle : angle;
  angle = x < 0 ? 128 - angle : angle;
  return static_cast<uint8_t>(static_cast<int>(y < 0 ? 256.5F - angle : angle + 0.5F));
}

/// Describes the pairs from one point by their length, by the second point's elevation over the first one's
/// tangent plane, and by the tilt of its normal along the pair and across it.
template <class Pair>
std::vector<Pair> pairs_from(const Similarity& frame, Vec3f point, const OrientedPoints& all) {
  const Vec3f x = frame.rotation[0].as<float>();
  const Vec3f y = frame.rotation[1].as<float>();
  const Vec3f z = frame.rotation[2].as<float>();
  const auto per_spacing = static_cast<float>(1 / all.spacing);
  std::vector<Pair> pairs;
  for (size_t i = 0; i < all.size(); ++i) {
    const Vec3f offset = (all.points[i] - point) * per_spacing;
    if (!(dot(offset, offset) < longest_pair * longest_pair - 1)) continue;
    const float u = dot(offset, x);
    const float v = dot(offset, y);
    const float across = std::sqrt(u * u + v * v);
    if (across < 1) continue;  // Its bearing would be mostly the error of the sampling.
    const float distance = length(offset);
    const Vec3f normal = all.normals[i] * std::copysign(1 / across, dot(all.normals[i], z));
    uint32_t description = static_cast<uint32_t>(distance);
    description = description * elevation_bins + bin_of(dot(offset, z) / distance, elevation_bins);
    description = description * tilt_bins + bin_of(dot(normal, x) * u + dot(normal, y) * v, tilt_bins);
    description = description * tilt_bins + bin_of(dot(normal, y) * u - dot(normal, x) * v, tilt_bins);
    pairs.push_back({static_cast<uint16_t>(description), bearing_of(u, v)});
  }
  return pairs;
}

struct VotePeak {
  size_t point;
  double radians;
};

VotePeak highest_peak(const std::vector<uint16_t>& votes) {
  uint16_t most = 0;
  for (const uint16_t count : votes) most = std::max(most, count);
  const auto peak = static_cast<size_t>(std::ranges::find(votes, most) - votes.begin());
  const size_t bin = peak % rotation_bins;
  const uint16_t* const row = &votes[peak - bin];
  const double before = row[(bin + rotation_bins - 1) % rotation_bins];
  const double after = row[(bin + 1) % rotation_bins];
  const double centre = static_cast<double>(bin) + 0.5 + (after - before) / (before + most + after + 1);
  return {peak / rotation_bins, centre * 2 * std::numbers::pi / rotation_bins};
}

}  // namespace

PairTable::PairTable(const OrientedPoints& points) : points_(points) {
  std::vector<std::vector<Pair>> by_point(points.size());
  parallel_for_heavy(points.size(), [&](size_t i) {
    by_point[i] = pairs_from<Pair>(frame_at(points.points[i], points.normals[i]), points.points[i], points);
  });
  HostBuffer<uint32_t>& offsets = pairs_.offsets = HostBuffer<uint32_t>(description_count + 2, 0);
  for (const std::vector<Pair>& pairs : by_point) {
    for (const Pair pair : pairs) ++offsets[pair.description + 2U];
  }
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  pairs_.items = HostBuffer<uint32_t>(offsets[description_count + 1]);
  for (uint32_t i = 0; i < points.size(); ++i) {
    for (const Pair pair : by_point[i])
      pairs_.items[offsets[pair.description + 1U]++] = i << 8 | pair.bearing;
  }
  offsets.truncate(description_count + 1);
}

/// Returns `rotation_bins` counts for each of the table's points.
std::vector<uint16_t> PairTable::count_votes(std::vector<Pair> pairs) const {
  // A few votes for each bin. A true peak stands well above that.
  constexpr size_t votes_per_point = 80;
  std::ranges::stable_sort(pairs, {}, [&](Pair pair) { return pairs_[pair.description].size(); });
  std::vector<uint16_t> votes(points_.size() * rotation_bins);
  size_t spent = 0;
  for (const Pair pair : pairs) {
    for (const uint32_t alike : pairs_[pair.description]) {
      const auto rotation = static_cast<uint8_t>(alike - pair.bearing);
      ++votes[(alike >> 8) * rotation_bins + rotation / (256 / rotation_bins)];
    }
    spent += pairs_[pair.description].size();
    if (spent > votes_per_point * points_.size()) break;
  }
  return votes;
}

std::vector<Similarity> PairTable::guess_poses(const OrientedPoints& other, double scale,
                                               size_t references) const {
  const OrientedPoints chosen = subset(other, references);
  std::vector<Similarity> poses(2 * chosen.size());
  parallel_tasks(poses.size(), [&](size_t i) {
    const Vec3f point = chosen.points[i / 2];
    const Similarity frame = frame_at(point, i % 2 == 0 ? chosen.normals[i / 2] : -chosen.normals[i / 2]);
    const VotePeak peak = highest_peak(count_votes(pairs_from<Pair>(frame, point, other)));
    Similarity turn = Similarity::from_rotation_vector({0, 0, peak.radians});
    turn.scale = scale;
    poses[i] = frame_at(points_.points[peak.point], points_.normals[peak.point]).inverse() * turn * frame;
  });
  return poses;
}

}  // namespace kigata
