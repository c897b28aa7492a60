// The half-edges of a polygon mesh, with the sharpness of its edges. As in a triangle mesh, a corner also
// names the half-edge that starts there. mesh/half_edges.h says how this differs from the structures for
// triangles.
#pragma once

#include "host/geometry/cage/cage.h"
#include "host/geometry/mesh/check.h"

namespace kigata {

/// The faces round a vertex from one sharp edge to the next, or all of them.
struct Sector {
  uint32_t first = 0;  ///< A corner. `turn` leads from it to the others.
  uint32_t faces = 0;
};

/// Which subdivision rule a vertex takes. A border counts as a sharp edge.
enum class VertexKind : uint8_t {
  smooth,  ///< It has at most one sharp edge.
  crease,  ///< It has two.
  corner,  ///< It has more, or is in only one face.
};

/// Read-only adjacency. It can be built for any cage, but only on a manifold do `twin`, `turn` and `sectors`
/// mean what they say: check with `find_defects`.
class CageTopology {
 public:
  static constexpr uint32_t none = UINT32_MAX;

  /// Copies what it needs, so the cage may go. Creases on no edge are ignored.
  explicit CageTopology(const Cage& cage);

  uint32_t vertex_count() const { return static_cast<uint32_t>(fan_starts_.size() - 1); }
  uint32_t corner_count() const { return static_cast<uint32_t>(corners_.size()); }

  uint32_t from(uint32_t edge) const { return corners_[edge].vertex; }
  uint32_t to(uint32_t edge) const { return from(next(edge)); }
  uint32_t face(uint32_t corner) const { return corners_[corner].face; }
  uint32_t next(uint32_t corner) const { return corners_[corner].next; }
  uint32_t previous(uint32_t corner) const { return corners_[corner].previous; }
  /// Returns the opposite half-edge, or `none` on a border.
  uint32_t twin(uint32_t edge) const { return corners_[edge].twin; }

  /// The same vertex's corner in the next face anticlockwise, or `none`.
  uint32_t turn(uint32_t corner) const { return twin(previous(corner)); }

  /// Whether this half-edge stands for its edge, as exactly one of each edge's does.
  bool leads(uint32_t edge) const { return edge < twin(edge); }

  /// Returns the number of levels for which the edge stays sharp. A border has `Crease::for_ever`.
  float sharpness(uint32_t edge) const { return corners_[edge].sharpness; }
  bool is_sharp(uint32_t edge) const { return sharpness(edge) > 0; }

  /// Returns the corners at a vertex. They are not in order around it: `turn` gives that order.
  std::span<const uint32_t> corners_at(uint32_t vertex) const {
    return std::span(fans_).subspan(fan_starts_[vertex], fan_starts_[vertex + 1] - fan_starts_[vertex]);
  }

  /// Returns a half-edge between two vertices, in either direction, or `none`, also if either is out of
  /// range.
  uint32_t edge_between(uint32_t a, uint32_t b) const;

  /// Returns the vertex's sectors anticlockwise, from the border if there is one. The vertex must be in a
  /// face.
  std::vector<Sector> sectors(uint32_t vertex) const;
  VertexKind kind(uint32_t vertex) const;

 private:
  struct Corner {
    uint32_t vertex, face, next, previous, twin;
    float sharpness;
  };

  void sort_into_fans();
  uint32_t half_edge(uint32_t start, uint32_t end) const;

  std::vector<Corner> corners_;
  std::vector<uint32_t> fan_starts_, fans_;  ///< Each fan is sorted by where its edges lead.
};

/// Counts the defects of a cage in which every vertex is in a face. A vertex that one face has twice counts
/// as pinched.
Defects find_defects(const CageTopology& topology);

/// Throws InputError, naming the command that mends it, unless the defects are at most open edges.
void require_manifold(const Defects& defects);

}  // namespace kigata
