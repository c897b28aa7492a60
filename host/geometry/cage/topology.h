// Half-edges of polygons. As in a triangle mesh, a corner also names the half-edge that starts there.
#pragma once

#include "host/geometry/cage/cage.h"
#include "host/geometry/mesh/check.h"

namespace kigata {

/// The faces round a vertex from one sharp edge to the next, or all of them.
struct Sector {
  uint32_t first = 0;  ///< A corner. `turn` leads from it to the others.
  uint32_t faces = 0;
};

enum class VertexKind : uint8_t {
  smooth,  ///< At most one sharp edge.
  crease,  ///< Two, which borders count among.
  corner,  ///< More, or a vertex of only one face.
};

class CageTopology {
 public:
  static constexpr uint32_t none = UINT32_MAX;

  /// It copies what it needs. Creases on no edge are ignored.
  explicit CageTopology(const Cage& cage);

  uint32_t vertex_count() const { return static_cast<uint32_t>(fan_starts_.size() - 1); }
  uint32_t corner_count() const { return static_cast<uint32_t>(corners_.size()); }

  uint32_t from(uint32_t edge) const { return corners_[edge].vertex; }
  uint32_t to(uint32_t edge) const { return from(next(edge)); }
  uint32_t face(uint32_t corner) const { return corners_[corner].face; }
  uint32_t next(uint32_t corner) const { return corners_[corner].next; }
  uint32_t previous(uint32_t corner) const { return corners_[corner].previous; }
  uint32_t twin(uint32_t edge) const { return corners_[edge].twin; }

  /// The same vertex's corner in the next face anticlockwise, or `none`.
  uint32_t turn(uint32_t corner) const { return twin(previous(corner)); }

  /// Whether this is the half-edge that stands for its edge.
  bool leads(uint32_t edge) const { return edge < twin(edge); }

  /// A border is sharp for ever.
  float sharpness(uint32_t edge) const { return corners_[edge].sharpness; }
  bool is_sharp(uint32_t edge) const { return sharpness(edge) > 0; }

  /// In no particular order.
  std::span<const uint32_t> corners_at(uint32_t vertex) const {
    return std::span(fans_).subspan(fan_starts_[vertex], fan_starts_[vertex + 1] - fan_starts_[vertex]);
  }

  /// A half-edge in either direction, or `none`.
  uint32_t edge_between(uint32_t a, uint32_t b) const;

  /// Anticlockwise, from the border if there is one.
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

Defects find_defects(const CageTopology& topology);

/// Throws InputError, naming the command that mends it.
void require_manifold(const Defects& defects);

}  // namespace kigata
