// Laid over each other, the two meshes cut one another into cells in which both are flat. So the distance is
// greatest at a vertex of either, or where edges of the two cross. Walking every edge of each mesh over the
// other tests all those places. The middle of each new triangle is tested too, as it might span a hole.
//
// The proof for each original vertex and its edges notes which triangles it relied on, and is repeated only
// when one of those changes.
#include <algorithm>
#include <optional>

#include "host/methods/simplify/cover_walk.h"
#include "host/methods/simplify/inspectors.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Calls `inspect(begin, end, faults)` on runs of `count` items in parallel, and joins what they find.
template <class Inspect>
void gather_faults(size_t count, std::vector<Fault>& faults, const Inspect& inspect) {
  std::vector<std::vector<Fault>> found(block_count(count));
  parallel_blocks(count, [&](size_t block, size_t begin, size_t end) { inspect(begin, end, found[block]); });
  for (const std::vector<Fault>& some : found) faults.insert(faults.end(), some.begin(), some.end());
}

class DistanceInspector final : public Inspector {
 public:
  DistanceInspector(const CollapseMesh& mesh, const CollapseHistory& history, const LinkedMesh& original,
                    float distance)
      : mesh_(mesh),
        history_(history),
        original_(original.mesh.points, original.mesh.corners.share(0, original.mesh.corners.size()),
                  original.edges.twins.share(0, original.edges.twins.size())),
        fans_(original.edges.vertex_corners),
        distance_(distance),
        triangle_at_(mesh.vertex_count()),
        is_changed_(mesh.corner_count() / 3, 0) {}

  std::vector<Fault> find_faults(std::span<const uint32_t> changed) override {
    if (changed.empty()) return {};
    const bool is_first = witnesses_.empty();
    if (is_first) {
      witnesses_ = HostBuffer<CoverWalk::Witnesses>(mesh_.vertex_count());
      note_triangles(mesh_.triangles_left());
    } else {
      note_triangles(changed);
    }
    for (const uint32_t triangle : changed) is_changed_[triangle] = 1;

    std::vector<Fault> faults;
    gather_faults(fans_.size(), faults, [&](size_t begin, size_t end, std::vector<Fault>& found) {
      CoverWalk walk(mesh_, distance_);
      for (auto vertex = static_cast<uint32_t>(begin); vertex < end; ++vertex) {
        if (fans_[vertex].empty() || !(is_first || is_out_of_date(vertex))) continue;
        if (const std::optional<Fault> fault = inspect_original_vertex(vertex, walk)) found.push_back(*fault);
      }
    });
    gather_faults(changed.size(), faults, [&](size_t begin, size_t end, std::vector<Fault>& found) {
      CoverWalk walk(original_, distance_);
      for (const uint32_t triangle : changed.subspan(begin, end - begin)) {
        if (!mesh_.is_gone(triangle) && !is_near_original(triangle, walk))
          found.push_back({triangle, triangle});
      }
    });
    for (const uint32_t triangle : changed) is_changed_[triangle] = 0;
    return faults;
  }

 private:
  void note_triangles(std::span<const uint32_t> triangles) {
    for (const uint32_t triangle : triangles) {
      if (mesh_.is_gone(triangle)) continue;
      for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner)
        triangle_at_[mesh_.from(corner)] = triangle;
    }
  }

  bool is_out_of_date(uint32_t vertex) const {
    for (const uint32_t witness : witnesses_[vertex]) {
      if (witness == CoverWalk::unused) break;
      if (witness == CoverWalk::too_many || is_changed_[witness] != 0) return true;
    }
    return false;
  }

  /// Tests the vertex, and those of its edges that it owns.
  std::optional<Fault> inspect_original_vertex(uint32_t vertex, CoverWalk& walk) {
    const Vec3f point = original_.position(vertex);
    const auto fault_at = [&](uint32_t end) {
      witnesses_[vertex][0] = CoverWalk::too_many;
      return Fault{walk.stand().triangle, triangle_at_[history_.survivor_of(end)]};
    };
    walk.go_to(triangle_at_[history_.survivor_of(vertex)]);
    if (!walk.find(point)) return fault_at(vertex);
    walk.restart_witnesses();
    const CoverWalk::Stand start = walk.stand();
    for (const uint32_t edge : fans_[vertex]) {
      if (original_.to(edge) < vertex && !original_.is_border(edge)) continue;
      walk.return_to(start);
      if (!walk.follow(point, original_.position(original_.to(edge)))) return fault_at(original_.to(edge));
    }
    witnesses_[vertex] = walk.witnesses();
    return std::nullopt;
  }

  /// Of an edge's two triangles, which change together, only one follows it.
  bool is_near_original(uint32_t triangle, CoverWalk& walk) const {
    const auto [a, b, c] = mesh_.triangle(triangle);
    // A triangle keeps its number, and its first self lies where the vertices that it now joins met.
    walk.go_to(triangle);
    if (!walk.find((a + b + c) / 3)) return false;
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; ++edge) {
      if (mesh_.twin(edge) < edge && is_changed_[mesh_.twin(edge) / 3] != 0) continue;
      const Vec3f start = mesh_.position(mesh_.from(edge));
      walk.go_to(fans_[mesh_.from(edge)][0] / 3);
      if (!walk.find(start) || !walk.follow(start, mesh_.position(mesh_.to(edge)))) return false;
    }
    return true;
  }

  const CollapseMesh& mesh_;
  const CollapseHistory& history_;
  const CollapseMesh original_;
  const IndexLists& fans_;  ///< The original's corners at each vertex.
  float distance_;
  HostBuffer<uint32_t> triangle_at_;            ///< One of the mesh's triangles at each of its vertices.
  HostBuffer<uint8_t> is_changed_;              ///< By triangle, during a call.
  HostBuffer<CoverWalk::Witnesses> witnesses_;  ///< By original vertex.
};

}  // namespace

std::unique_ptr<Inspector> distance_inspector(const CollapseMesh& mesh, const CollapseHistory& history,
                                              const LinkedMesh& original, float distance) {
  return std::make_unique<DistanceInspector>(mesh, history, original, distance);
}

}  // namespace kigata
