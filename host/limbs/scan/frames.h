// Coordinate frames: a rigid one for a section or a foot, and the one that takes a scan to the body.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <string_view>

#include "host/geometry/primitives/directions.h"
#include "kernels/core/vec3.h"

namespace kigata::limbs {

/// A position or direction in a frame's xy plane. As a complex number it is rotated by multiplying.
using PlanePoint = std::complex<double>;

using kigata::dot;
using kigata::length;
inline double dot(PlanePoint a, PlanePoint b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double length(PlanePoint a) { return std::sqrt(dot(a, a)); }
inline PlanePoint in_plane(Vec3d point) { return {point.x, point.y}; }

/// The cosine of an angle in degrees, for comparing with the dot product of unit vectors.
inline double cos_degrees(double degrees) { return std::cos(degrees * std::numbers::pi / 180); }

/// The angle between two unit vectors, in degrees.
inline double degrees_between(Vec3d a, Vec3d b) {
  return std::atan2(length(cross(a, b)), dot(a, b)) * 180 / std::numbers::pi;
}

/// A right-handed orthonormal frame. On a limb, z runs towards the trunk, y to the back and x to the
/// patient's left.
struct Frame {
  Vec3d origin{};
  Vec3d x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};

  /// The frame whose y is as near to `back` as a right angle with the unit vector `z` allows.
  static Frame along(Vec3d origin, Vec3d z, Vec3d back) {
    const Vec3d y = length(flattened(back, z)) > 1e-6 ? normalized(flattened(back, z)) : perpendicular(z);
    return {origin, cross(y, z), y, z};
  }

  Vec3d local_direction(Vec3d direction) const {
    return {dot(x, direction), dot(y, direction), dot(z, direction)};
  }
  Vec3d local(Vec3d point) const { return local_direction(point - origin); }
  Vec3d direction(PlanePoint local) const { return x * local.real() + y * local.imag(); }
  Vec3d placed(PlanePoint local, double height = 0) const { return origin + direction(local) + z * height; }
};

/// From a scan's coordinates to the body's: millimetres, z up from the floor, x to the patient's left and y
/// to their back. For a patient who does not stand, z runs up the limbs instead, from their far end.
struct BodyFrame {
  Frame in_scan;  ///< Its origin is in the scan's units.
  double unit_mm = 1;

  Vec3d to_body(Vec3d point) const { return in_scan.local(point) * unit_mm; }
  Vec3d to_scan(Vec3d point) const { return in_scan.placed(in_plane(point) / unit_mm, point.z / unit_mm); }
};

struct ScanUnit {
  std::string_view name;
  double millimetres;
  double log_prior;  ///< How much less often scanners use it than the commonest.
};

inline constexpr std::array<ScanUnit, 5> scan_units{
    {{"mm", 1, 0}, {"cm", 10, -0.3}, {"m", 1000, 0}, {"in", 25.4, -1}, {"dm", 100, -1.5}}};

/// What the user says of a scan, in its own coordinates. The rest is found.
struct FrameHints {
  std::optional<double> unit_mm;
  std::optional<Vec3d> up, front;  ///< Unit vectors.
  std::optional<double> floor;     ///< Its coordinate along `up`.
};

}  // namespace kigata::limbs
