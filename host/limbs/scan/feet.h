#pragma once

#include "host/limbs/scan/legs.h"

namespace kigata {

/// A foot seen from above.
struct Foot {
  /// The shares of its length, from the heel, at which its edges are known.
  static constexpr std::array<double, 4> stations{0.15, 0.45, 0.7, 0.85};

  Ground heel;
  Ground axis{0, -1};  ///< Towards the toes.
  double length = 0;
  std::array<std::array<double, 2>, stations.size()> edges{};  ///< The least and most that it reaches across.

  /// Along and across the axis, from the heel.
  Ground local(Ground point) const { return (point - heel) * std::conj(axis); }
  Ground placed(Ground local) const { return heel + local * axis; }
};

/// The foot under each leg. One with too few points has no length.
std::array<Foot, 2> find_feet(const Layers& layers, const std::array<Track, 2>& legs);

}  // namespace kigata
