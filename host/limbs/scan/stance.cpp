#include "host/limbs/scan/stance.h"

#include "host/base/feedback/errors.h"

namespace kigata {

Stance find_stance(const Cloud& upright) {
  const Layers layers(upright.thinned(70'000));
  std::optional<std::array<Track, 2>> legs = track_legs(layers, 1150);
  if (!legs)
    throw InputError(
        "the legs could not be followed upwards from the ankles. Scan both legs from the floor up.");
  if ((*legs)[0].at(ankle_top).centre.real() < (*legs)[1].at(ankle_top).centre.real())
    std::swap((*legs)[0], (*legs)[1]);

  Stance stance{*legs, find_feet(layers, *legs), find_fork(layers, *legs), {}, layers.top()};
  for (size_t side = 0; side < 2; ++side) {
    if (stance.feet[side].length < 80)
      throw InputError("it shows no {} foot. Scan both legs from the floor up.", side_names[side]);
  }
  if (stance.fork) stance.trunk = track_trunk(layers, stance.legs, *stance.fork);
  return stance;
}

void settle_normals(Cloud& upright, const Stance& stance) {
  std::array<size_t, 2> facing{};
  for (const ScanPoint& point : upright.thinned(10'000).points) {
    if (point.position.z < ankle_top || point.position.z > 400) continue;
    for (const Track& leg : stance.legs) {
      const Ring ring = leg.at(point.position.z);
      const Ground place = ground_of(point.position);
      if (std::abs(ring.gap_to(place)) < 3)
        ++facing[dot(place - ring.centre, ground_of(point.normal)) > 0 ? 0 : 1];
    }
  }
  upright.has_signed_normals =
      upright.has_signed_normals && std::ranges::max(facing) > 9 * std::ranges::min(facing);
  if (facing[1] <= facing[0]) return;
  for (ScanPoint& point : upright.points) point.normal = -point.normal;
}

}  // namespace kigata
