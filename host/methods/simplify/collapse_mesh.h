// A triangle mesh whose edges can be collapsed in place. Vertices and triangles keep their numbers.
//
// Unlike EditableMesh it never allocates, and keeps no corner for each vertex: a collapse writes only within
// its own star, which is what lets threads work side by side. geometry/mesh/half_edges.h compares the mesh
// structures.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "host/geometry/mesh/corner_table.h"
#include "host/geometry/mesh/linked_mesh.h"

namespace kigata {

/// The triangles that outlive the collapse of one edge, in order round it.
struct Star {
  struct Wedge {
    uint32_t corner;          ///< The triangle's corner at one of the edge's ends.
    uint32_t next, previous;  ///< The triangle's other two vertices.
  };

  /// Fixed, so that a star lives on the stack. An ordinary one has eight triangles.
  static constexpr size_t capacity = 48;

  uint32_t edge;
  uint32_t size;
  std::array<Wedge, capacity> storage;

  std::span<const Wedge> wedges() const { return {storage.data(), size}; }
};

/// The half-edges from `begin` up to `end`: the part of the mesh that one thread may read.
struct EdgeRange {
  uint32_t begin = 0, end = UINT32_MAX;

  bool contains(uint32_t edge) const { return edge - begin < end - begin; }
};

enum class StarSearch : uint8_t { found, out_of_range, changes_topology };

struct Collapse {
  uint32_t edge;
  uint32_t kept;   ///< The end that remains.
  Vec3f position;  ///< Where that end moves to.

  /// In a batch: it is made if and only if the one before it is, as along a seam.
  bool is_tied_to_previous = false;
};

/// Threads may collapse edges at the same time if no triangle is at the ends of two of them.
class CollapseMesh : public CornerTable<HostBuffer<uint32_t>> {
 public:
  /// What `from` and `to` return for the half-edges of a triangle that has been removed.
  static constexpr uint32_t gone = UINT32_MAX;

  /// Copies the mesh. Vertices where it is not a manifold are left alone.
  explicit CollapseMesh(const LinkedMesh& linked);

  /// A locked vertex neither moves nor goes. Its neighbours may collapse onto it.
  void lock(uint32_t vertex) { vertices_[vertex].is_locked = true; }

  size_t vertex_count() const { return vertices_.size(); }
  Vec3f position(uint32_t vertex) const { return vertices_[vertex].position; }
  bool is_on_border(uint32_t vertex) const { return vertices_[vertex].is_on_border; }

  /// Whether the edge's ends may meet anywhere. Otherwise one goes onto the other, if `can_remove` it.
  bool is_free(uint32_t edge) const {
    return vertices_[from(edge)].is_free() && vertices_[to(edge)].is_free();
  }
  /// Whether `vertex`, one end of `edge`, may go onto the other. A vertex on a border may go only along it.
  bool can_remove(uint32_t vertex, uint32_t edge) const;

  /// Fills `star`, and checks that the collapse would keep the topology by the link condition of Dey,
  /// Edelsbrunner, Guha and Nekhayev, "Topology Preserving Edge Contraction". It reads no triangle outside
  /// `range`. A star past its capacity counts as a change of topology.
  StarSearch find_star(uint32_t edge, EdgeRange range, Star& star) const;

  /// Returns the star of a collapse that `find_star` has passed.
  Star star_of(const Collapse& collapse) const {
    Star star;
    find_star(collapse.edge, {}, star);
    return star;
  }

  /// Makes a collapse. `star` must be its edge's, found since the last change nearby.
  void collapse(const Collapse& collapse, const Star& star);

  /// The triangles that are left, with the colours and parts of `original`.
  Mesh remains(const Mesh& original) const;

 private:
  struct Vertex {
    Vec3f position;
    bool is_on_border, is_locked, is_faulty;

    bool is_free() const { return !is_on_border && !is_locked && !is_faulty; }
  };

  StarSearch add_fan(uint32_t first, uint32_t other_end, EdgeRange range, Star& star) const;
  bool meets_link_condition(const Star& star, size_t first_fan) const;
  void remove_triangle(uint32_t edge);

  HostBuffer<Vertex> vertices_;
};

}  // namespace kigata
