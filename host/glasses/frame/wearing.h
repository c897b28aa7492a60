#pragma once

#include "host/glasses/frame/front.h"
#include "host/glasses/head/head.h"

namespace kigata {

/// Where the frame's own coordinates are in the head frame.
struct Seat {
  Vec3d shift{};
  double tilt = 0;  ///< In radians; the top leans forward.

  Vec3d turned(Vec3d way) const {
    return {way.x, way.y * std::cos(tilt) - way.z * std::sin(tilt),
            way.y * std::sin(tilt) + way.z * std::cos(tilt)};
  }
  Vec3d operator()(Vec3d point) const { return shift + turned(point); }
  Seat inverse() const { return {Seat{{}, -tilt}.turned(-shift), -tilt}; }
};

Tube seated(Tube tube, const Seat& seat);
Mesh seated(const Mesh& mesh, const Seat& seat);

/// In the frame's own coordinates. Of each pair, the left is first.
struct Glasses {
  FrameSize size;
  Front front;
  std::array<Tube, 2> rims, end_pieces, arms, pads, pad_stems;
  Seat seat;

  /// All but the arms.
  std::vector<Tube> front_tubes() const;
  std::vector<Tube> all_tubes() const;
};

/// The paper's steps put the front before the eyes and stretch the arms to the ears. Then the front slides to
/// its vertex distance or until it is just clear of the face, the pads go onto the nose, and the arms are
/// bent round the head. A stock size keeps its front and the length of its arms.
Glasses fit_glasses(const Design& design, const Head& head);

/// In mm. A negative clearance is under the skin.
struct FitMeasures {
  double vertex_distance;
  std::array<double, 2> temple_lengths;
  std::array<double, 2> pads, temples, ears;
  double rims, bridge, lenses;
};

FitMeasures measure_fit(const Glasses& glasses, const Head& head);

/// The least of any vertex, for a mesh in the head frame.
double clearance_of(const Mesh& mesh, const Skin& skin);

}  // namespace kigata
