// Whether a limb ends in a foot, and the foot's sole and outline. All is in millimetres.
#pragma once

#include "host/limbs/outline/tubes.h"

namespace kigata::limbs {

/// The first sign of a foot: something that stands out from the end of a shank to one side.
struct FootSign {
  Vec3d direction;  ///< Towards the toes, square to the shank.
  double reach;     ///< From the shank's middle.
};

/// `shank` starts where its tube ends, and points to the knee. `radius` is that of the ankle.
std::optional<FootSign> find_foot_sign(const CloudIndex& scan, const Line& shank, double radius);

struct Foot {
  /// The shares of its length, from the heel, at which its edges are known.
  static constexpr std::array<double, 4> stations{0.15, 0.45, 0.7, 0.85};

  Frame sole;  ///< From under the back of the heel: x towards the toes, y to the left and z up.
  double length = 0;
  std::array<Interval, stations.size()> edges{};  ///< How far it reaches along y.
  double toe_height = 0;                          ///< How thick it is nine tenths of the way along.
  double ankle_share = 0;                         ///< How far along it the shank stands.

  /// A foot is widest at its ball. One whose lower part was not scanned has lost its toes, and is widest at
  /// the ankle.
  bool lacks_sole() const {
    return ankle_share > 0.23 && edges[2].high - edges[2].low < 1.04 * (edges[1].high - edges[1].low);
  }
};

/// A shank, and the sign of a foot at its end.
struct FootedShank {
  Line shank;
  double radius;
  FootSign sign;
};

/// The plane that the foot would stand on, as a frame whose z is up: the one that touches its heel and its
/// ball.
Frame sole_plane(const CloudIndex& scan, const FootedShank& foot);

/// The foot that stands on the xy plane of `ground`, apart from any `other` beside it. Nothing unless the
/// scan shows it from heel to toe.
std::optional<Foot> outline_foot(const CloudIndex& scan, const FootedShank& foot, const Frame& ground,
                                 const FootedShank* other);

}  // namespace kigata::limbs
