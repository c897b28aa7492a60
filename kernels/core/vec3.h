// Three-vectors for both devices. Every operation has one fixed order, so results match bit for bit.
#pragma once

#include <cmath>

#include "kernels/core/portable.h"

namespace kigata {

template <class T>
struct Vec3 {
  T x, y, z;

  template <class U>
  KIGATA_HD constexpr Vec3<U> as() const {
    return {static_cast<U>(x), static_cast<U>(y), static_cast<U>(z)};
  }

  KIGATA_HD constexpr T operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }
  KIGATA_HD constexpr Vec3& operator+=(Vec3 b) { return *this = *this + b; }
  KIGATA_HD constexpr Vec3& operator-=(Vec3 b) { return *this = *this - b; }

  KIGATA_HD friend constexpr Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  KIGATA_HD friend constexpr Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  KIGATA_HD friend constexpr Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
  KIGATA_HD friend constexpr Vec3 operator*(Vec3 a, T s) { return {a.x * s, a.y * s, a.z * s}; }
  KIGATA_HD friend constexpr Vec3 operator/(Vec3 a, T s) { return {a.x / s, a.y / s, a.z / s}; }
  KIGATA_HD friend constexpr bool operator==(Vec3 a, Vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
  }
};

using Vec3f = Vec3<float>;
using Vec3d = Vec3<double>;

template <class T>
KIGATA_HD constexpr T dot(Vec3<T> a, Vec3<T> b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class T>
KIGATA_HD constexpr Vec3<T> cross(Vec3<T> a, Vec3<T> b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <class T>
KIGATA_HD T length(Vec3<T> a) {
  return std::sqrt(dot(a, a));
}

/// Scales a vector to unit length. The zero vector stays zero.
template <class T>
KIGATA_HD Vec3<T> normalized(Vec3<T> a) {
  const T size = length(a);
  return size > 0 ? a / size : a;
}

/// `min`, `max` and `abs` work on each component by itself.
template <class T>
KIGATA_HD constexpr Vec3<T> min(Vec3<T> a, Vec3<T> b) {
  return {b.x < a.x ? b.x : a.x, b.y < a.y ? b.y : a.y, b.z < a.z ? b.z : a.z};
}

template <class T>
KIGATA_HD constexpr Vec3<T> max(Vec3<T> a, Vec3<T> b) {
  return {b.x > a.x ? b.x : a.x, b.y > a.y ? b.y : a.y, b.z > a.z ? b.z : a.z};
}

template <class T>
KIGATA_HD constexpr Vec3<T> abs(Vec3<T> a) {
  return max(a, -a);
}

/// Returns the greatest of the three components.
template <class T>
KIGATA_HD constexpr T largest(Vec3<T> a) {
  const T xy = a.x > a.y ? a.x : a.y;
  return xy > a.z ? xy : a.z;
}

template <class T>
bool is_finite(Vec3<T> a) {
  return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z);
}

}  // namespace kigata
