#include "host/limbs/outline/axis.h"

#include "host/base/values/blend.h"

namespace kigata::limbs {
namespace {

/// The outline that follows on from `previous`, or else one from the nearest station if that is better.
Outline next_outline(const Outline& previous, const Frame& plane, std::span<const Station> stations,
                     const CloudIndex& scan) {
  const Outline carried = fit_outline(previous, scan, plane);
  const Station& station = nearest_station(stations, plane.origin);
  const Vec3d local = plane.local(station.centre);
  constexpr double clearly_better = 0.15;
  if (std::abs(local.z) > Outlines::step || carried.coverage > station.coverage - clearly_better)
    return carried;
  const Outline fresh = fit_outline(fit_outline({in_plane(local), station.radius}, scan, plane), scan, plane);
  return fresh.coverage > carried.coverage ? fresh : carried;
}

}  // namespace

Frame Axis::plane(double along) const {
  const double share = smooth_step(along, joint_along - corner_length / 2, joint_along + corner_length / 2);
  const Vec3d z = normalized(mix(lower, upper, share));
  // The least rotation that takes `lower` to `z`, applied to a vector square to `lower`.
  const Vec3d square = flattened(back, lower);
  return Frame::along(place(along), z, square - (lower + z) * (dot(square, z) / (1 + dot(lower, z))));
}

double Axis::along_of(Vec3d point) const {
  const Vec3d offset = point - joint;
  const bool is_below = dot(offset, lower + upper) < 0;
  const double straight = dot(offset, is_below ? lower : upper);
  if (std::abs(straight) >= corner_length / 2) return joint_along + straight;
  Interval range{-corner_length / 2, corner_length / 2};
  for (int step = 0; step < 12; ++step) {
    const double middle = (range.low + range.high) / 2;
    const Vec3d z = mix(lower, upper, smooth_step(middle, -corner_length / 2, corner_length / 2));
    (dot(point - place(joint_along + middle), z) > 0 ? range.low : range.high) = middle;
  }
  return joint_along + (range.low + range.high) / 2;
}

Outlines outlines_along(const Axis& axis, Interval range, std::span<const Station> stations,
                        const CloudIndex& scan) {
  const auto count = static_cast<size_t>(std::max(0.0, range.high - range.low) / Outlines::step) + 1;
  Outlines outlines{range.low, std::vector<Outline>(count)};
  // From the middle of the lower segment outwards, since both ends of a limb run into something else.
  const Station& first = stations[std::min<size_t>(stations.size() / 2, 18)];
  const auto start = static_cast<size_t>(std::clamp(
      (axis.along_of(first.centre) - range.low) / Outlines::step, 0.0, static_cast<double>(count - 1)));
  const auto fit_at = [&](size_t index, const Outline& previous) {
    outlines.all[index] = next_outline(previous, axis.plane(outlines.along(index)), stations, scan);
  };
  fit_at(start, {in_plane(axis.plane(outlines.along(start)).local(first.centre)), first.radius});
  fit_at(start, outlines.all[start]);
  for (size_t i = start + 1; i < count; ++i) fit_at(i, outlines.all[i - 1]);
  for (size_t i = start; i > 0; --i) fit_at(i - 1, outlines.all[i]);
  return outlines;
}

}  // namespace kigata::limbs
