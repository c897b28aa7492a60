// The navigation that the two triangle meshes which change in place have in common. half_edges.h compares
// them with the other mesh structures.
#pragma once

#include <cstdint>
#include <utility>

#include "host/geometry/mesh/half_edges.h"
#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// The vertex and the twin of every half-edge, numbered as in HalfEdges. `Array` holds `uint32_t`: a vector
/// for a mesh that grows, and a HostBuffer for one that does not.
template <class Array>
class CornerTable {
 public:
  uint32_t corner_count() const { return static_cast<uint32_t>(corners_.size()); }

  /// The vertices at which a half-edge starts and ends, and the third one of its triangle.
  uint32_t from(uint32_t edge) const { return corners_[edge]; }
  uint32_t to(uint32_t edge) const { return corners_[next_corner(edge)]; }
  uint32_t tip(uint32_t edge) const { return corners_[previous_corner(edge)]; }

  /// Returns the opposite half-edge, or one of the marks of HalfEdges if `is_border(edge)`.
  uint32_t twin(uint32_t edge) const { return twins_[edge]; }
  /// Whether a half-edge has no twin, because the surface ends there or is not a manifold there.
  bool is_border(uint32_t edge) const { return !HalfEdges::is_edge(twin(edge)); }

  /// Returns the same vertex's corner in the next triangle anticlockwise, or a mark if there is none.
  uint32_t turn(uint32_t corner) const { return twin(previous_corner(corner)); }
  /// The inverse of `turn`. The half-edge at `corner` must not be a border.
  uint32_t turn_back(uint32_t corner) const { return next_corner(twin(corner)); }

 protected:
  CornerTable() = default;
  CornerTable(Array corners, Array twins) : corners_(std::move(corners)), twins_(std::move(twins)) {}

  /// Makes two half-edges each other's twins. Either may be a mark, which leaves the other a border.
  void link(uint32_t a, uint32_t b) {
    if (HalfEdges::is_edge(a)) twins_[a] = b;
    if (HalfEdges::is_edge(b)) twins_[b] = a;
  }

  Array corners_, twins_;
};

}  // namespace kigata
