// Tells which side of a scanned surface is its outside: the side from which it can be seen.
#pragma once

#include <cstddef>
#include <vector>

#include "host/methods/align/oriented_points.h"

namespace kigata {

/// Depth images of a surface from all round. Unlike passing a sign from point to point, they cannot turn a
/// whole region inside out through one mistake.
class OutsideViews {
 public:
  explicit OutsideViews(const OrientedPoints& surface);

  /// 1 if the normal at a point of the surface faces outwards, and -1 if inwards. 0 if the point is seen from
  /// both sides, as on an ear or on a scan of one side only, or from neither.
  int side_of(Vec3f point, Vec3f normal) const;

 private:
  /// Along one axis: the least and the greatest depth in each pixel.
  struct View {
    Vec3f across, up, axis;
    std::vector<float> least, most;
  };

  size_t pixel_of(const View& view, Vec3f point) const;

  Vec3f centre_{};
  float pixel_ = 0;
  size_t width_ = 0;
  std::vector<View> views_;
};

}  // namespace kigata
