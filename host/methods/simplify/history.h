// A record of collapses, from which any of them can be undone while most of the later ones stand.
#pragma once

#include <cstdint>
#include <vector>

#include "host/methods/simplify/collapse_mesh.h"

namespace kigata {

/// A vertex is lost only once, so each collapse is recorded under the vertex that it removed.
class CollapseHistory {
 public:
  /// `mesh` must outlive this, and from now on make no collapse that is not noted.
  explicit CollapseHistory(CollapseMesh& mesh);

  /// To be called just before the mesh makes the collapse. Threads may call it as they may collapse.
  void note(const Collapse& collapse);

  /// The vertex that `vertex` has been merged into, or itself.
  uint32_t survivor_of(uint32_t vertex) const;

  /// Whether a collapse into a vertex of the mesh has been made since the last `commit`, and stands.
  bool can_undo(uint32_t vertex) const { return latest_[vertex] != none; }

  /// The length that the edge of that collapse had.
  float latest_length(uint32_t vertex) const;

  /// Undoes that collapse, and first those that it depends on. Adds the triangles that change or come back to
  /// `changed`.
  void undo_latest(uint32_t vertex, std::vector<uint32_t>& changed);

  /// Makes the collapses into a vertex of the mesh final. It must be done for all such vertices together.
  void commit(uint32_t vertex) { latest_[vertex] = none; }
  void commit_all();

 private:
  static constexpr uint32_t none = UINT32_MAX;
  static constexpr uint32_t is_lost = none - 1;

  struct Record {
    uint32_t edge;
    uint32_t kept;
    Vec3f kept_position;  ///< Before the collapse, as are the next two.
    uint32_t kept_latest, lost_latest;
    bool starts_at_kept;
  };

  uint32_t prerequisite_of(uint32_t lost) const;

  CollapseMesh& mesh_;
  HostBuffer<Record> records_;   ///< By lost vertex.
  HostBuffer<uint32_t> latest_;  ///< By vertex: the last one that it took, or one of the two marks.
};

}  // namespace kigata
