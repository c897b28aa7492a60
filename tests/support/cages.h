// Small cages whose surfaces are known, or awkward.
#pragma once

#include <random>

#include "host/geometry/cage/cage.h"
#include "tests/support/phantoms.h"

namespace kigata::test {

inline Cage cage_of(std::vector<Vec3d> points, const std::vector<std::vector<uint32_t>>& faces) {
  Cage cage{.points = std::move(points)};
  for (const std::vector<uint32_t>& face : faces) cage.add_face(face);
  return cage;
}

/// A cube from -1 to 1 along each axis.
inline Cage cube_cage() {
  return cage_of(
      {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1}, {-1, -1, 1}, {1, -1, 1}, {1, 1, 1}, {-1, 1, 1}},
      {{3, 2, 1, 0}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}});
}

/// Vertex 0 has `valence` quads. Under them is a row of triangles and then one face, unless it is open.
inline Cage dome_cage(uint32_t valence, bool is_closed = true) {
  const uint32_t ring = 2 * valence;
  Cage cage{.points = {{0, 0, 1}}};
  for (const double height : {0.4, -1.0}) {
    for (uint32_t i = 0; i < ring; ++i) {
      const double angle = (2 * i + (height < 0 ? 1 : 0)) * pi / ring;
      cage.points.push_back({std::cos(angle), std::sin(angle), height});
    }
  }
  std::vector<uint32_t> base;
  for (uint32_t i = 0; i < ring; ++i) {
    const uint32_t next = (i + 1) % ring;
    if (i % 2 == 0) cage.add_face(std::array{0U, 1 + i, 1 + next, 1 + (i + 2) % ring});
    cage.add_face(std::array{1 + next, 1 + i, 1 + ring + i});
    cage.add_face(std::array{1 + next, 1 + ring + i, 1 + ring + next});
    base.push_back(2 * ring - i);
  }
  if (is_closed) cage.add_face(base);
  return cage;
}

/// Moves every coordinate by a seeded random amount of at most `by`.
inline Cage shaken(Cage cage, double by, uint32_t seed) {
  std::mt19937 random(seed);
  const auto any = [&] { return by * (static_cast<double>(random() % 2001) / 1000 - 1); };
  for (Vec3d& point : cage.points) point += {any(), any(), any()};
  return cage;
}

/// A torus about the z axis, of `around` by `across` quads. `thickness` is the radius of its tube.
inline Cage torus_cage(uint32_t around, uint32_t across, double radius, double thickness) {
  Cage cage;
  const auto at = [&](uint32_t i, uint32_t j) { return i % around * across + j % across; };
  for (uint32_t i = 0; i < around; ++i) {
    for (uint32_t j = 0; j < across; ++j) {
      const double out = radius + thickness * std::cos(2 * pi * j / across);
      cage.points.push_back({out * std::cos(2 * pi * i / around), out * std::sin(2 * pi * i / around),
                             thickness * std::sin(2 * pi * j / across)});
      cage.add_face(std::array{at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
    }
  }
  return cage;
}

inline double degrees_between(Vec3d a, Vec3d b) {
  return std::atan2(length(cross(a, b)), dot(a, b)) * 180 / pi;
}

}  // namespace kigata::test
