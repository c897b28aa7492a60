// The area and the enclosed volume of a surface, in square and cubic millimetres.
#pragma once

namespace kigata {

struct Measures {
  double area = 0;
  double volume = 0;  ///< Signed; positive for a closed mesh that faces outward.

  Measures& operator+=(const Measures& other) {
    area += other.area;
    volume += other.volume;
    return *this;
  }
  bool operator==(const Measures&) const = default;
};

}  // namespace kigata
