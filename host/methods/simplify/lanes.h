// Four floats that are worked on at once. They round as single floats do, so results are the same on any CPU.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "kernels/core/vec3.h"

namespace kigata {

/// The width that every 64-bit CPU has, so no code is chosen at run time. A star has only two or three of
/// these.
inline constexpr uint32_t lane_count = 4;

using Lanes = float __attribute__((vector_size(lane_count * sizeof(float))));
using LaneMask = int32_t __attribute__((vector_size(lane_count * sizeof(int32_t))));  ///< From a comparison.
using Vec3Lanes = Vec3<Lanes>;

inline Lanes in_all_lanes(float value) { return Lanes{value, value, value, value}; }
inline Vec3Lanes in_all_lanes(Vec3f v) { return {in_all_lanes(v.x), in_all_lanes(v.y), in_all_lanes(v.z)}; }

inline float sum_of(Lanes v) { return (v[0] + v[2]) + (v[1] + v[3]); }
inline Vec3f sum_of(const Vec3Lanes& v) { return {sum_of(v.x), sum_of(v.y), sum_of(v.z)}; }

inline bool any_of(LaneMask mask) {
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(mask);
  return (halves[0] | halves[1]) != 0;
}

/// Returns 0, 1 or 2, with no branch, since none could be predicted.
inline uint32_t index_of_least(float a, float b, float c) {
  return std::max(2 * static_cast<uint32_t>(c < std::min(a, b)), static_cast<uint32_t>(b < a));
}

inline Lanes lengths_of(const Vec3Lanes& v) {
  const Lanes squares = dot(v, v);
#ifdef __SSE__
  return _mm_sqrt_ps(squares);
#else
  return Lanes{std::sqrt(squares[0]), std::sqrt(squares[1]), std::sqrt(squares[2]), std::sqrt(squares[3])};
#endif
}

/// Turns four vectors, each in the first three lanes, into their x, y and z.
inline Vec3Lanes transposed(Lanes a, Lanes b, Lanes c, Lanes d) {
  const Lanes xy_ab = __builtin_shufflevector(a, b, 0, 4, 1, 5);
  const Lanes xy_cd = __builtin_shufflevector(c, d, 0, 4, 1, 5);
  const Lanes z_ab = __builtin_shufflevector(a, b, 2, 6, 3, 7);
  const Lanes z_cd = __builtin_shufflevector(c, d, 2, 6, 3, 7);
  return {__builtin_shufflevector(xy_ab, xy_cd, 0, 1, 4, 5),
          __builtin_shufflevector(xy_ab, xy_cd, 2, 3, 6, 7), __builtin_shufflevector(z_ab, z_cd, 0, 1, 4, 5)};
}

}  // namespace kigata
