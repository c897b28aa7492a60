// Laid over each other, the two meshes cut one another into cells in which both are flat. So the distance is
// greatest at a vertex of either, or where edges of the two cross. This tests the original's vertices, and
// walks every new edge over the original, which tests the rest. The middle of each new triangle is tested
// too, as it might span a hole.
//
// In rough places the meshes do not lie neatly over each other. So an original edge is walked over the new
// mesh as well, unless just one crease lies between its ends, too slight to take it past the limit. And
// wherever a walk has to leave the straight way, the medians of the triangles there are walked too.
#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <vector>

#include "host/methods/simplify/cover_walk.h"
#include "host/methods/simplify/inspectors.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// What is known of an original vertex.
struct Cover {
  uint32_t triangle;  ///< One of the mesh that is near enough to it, or else the nearest that was found.
  std::array<int8_t, 3> normal;  ///< That triangle's, in 127ths.
  uint8_t distance;              ///< In 255ths of the limit, rounded up. `too_far` if it is not covered.

  static constexpr uint8_t too_far = UINT8_MAX;
};

/// The test of an original vertex's edges stands while this triangle does not change.
struct Reliance {
  uint32_t vertex, triangle;
};

/// The original vertices of one parallel block.
struct VertexBlock {
  std::vector<uint32_t> outdated;
  std::vector<Reliance> reliances;  ///< Only of the edges that were walked.
  std::vector<Fault> faults;
};

Vec3f middle_of(const CollapseMesh& mesh, uint32_t edge) {
  return (mesh.position(mesh.from(edge)) + mesh.position(mesh.to(edge))) * 0.5F;
}

class DistanceInspector final : public Inspector {
 public:
  DistanceInspector(const CollapseMesh& mesh, const CollapseHistory& history, const LinkedMesh& original,
                    float distance)
      : mesh_(mesh),
        history_(history),
        original_(CollapseMesh::view_of(original)),
        fans_(original.edges.vertex_corners),
        distance_(distance),
        is_changed_(mesh.corner_count() / 3, 0),
        blocks_(block_count(mesh.vertex_count())) {}

  std::vector<Fault> find_faults(std::span<const uint32_t> changed) override {
    if (changed.empty()) return {};
    is_first_ = covers_.empty();
    if (is_first_) {
      covers_ = HostBuffer<Cover>(mesh_.vertex_count(), {});
      corner_at_ = mesh_.corner_at_each_vertex();
    }
    for (const uint32_t triangle : changed) {
      is_changed_[triangle] = 1;
      if (mesh_.is_gone(triangle)) continue;
      for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner)
        corner_at_[mesh_.from(corner)] = corner;
    }
    parallel_blocks(fans_.size(), [&](size_t block, size_t begin, size_t end) {
      find_outdated(blocks_[block], static_cast<uint32_t>(begin), static_cast<uint32_t>(end));
      cover_vertices(blocks_[block]);
    });
    parallel_tasks(blocks_.size(), [&](size_t block) { walk_original_edges(blocks_[block]); });
    std::vector<Fault> faults = walk_new_triangles(changed);
    for (VertexBlock& block : blocks_) {
      faults.insert(faults.end(), block.faults.begin(), block.faults.end());
      block.faults.clear();
      block.outdated = {};
    }
    for (const uint32_t triangle : changed) is_changed_[triangle] = 0;
    return faults;
  }

 private:
  uint32_t triangle_near(uint32_t original_vertex) const {
    return corner_at_[history_.survivor_of(original_vertex)] / 3;
  }

  void find_outdated(VertexBlock& block, uint32_t begin, uint32_t end) const {
    std::vector<uint32_t>& outdated = block.outdated;
    for (uint32_t vertex = begin; vertex < end; ++vertex) {
      if ((is_first_ || is_changed_[covers_[vertex].triangle] != 0) && !fans_[vertex].empty())
        outdated.push_back(vertex);
    }
    for (const auto [vertex, triangle] : block.reliances) {
      if (is_changed_[triangle] != 0) outdated.push_back(vertex);
    }
    if (is_first_ || outdated.empty()) return;
    std::ranges::sort(outdated);
    outdated.erase(std::ranges::unique(outdated).begin(), outdated.end());
    std::bitset<parallel_block_size> is_outdated;
    for (const uint32_t vertex : outdated) is_outdated.set(vertex - begin);
    std::erase_if(block.reliances, [&](Reliance reliance) { return is_outdated[reliance.vertex - begin]; });
  }

  /// A failure is tried again when either of the triangles that it blames changes.
  void blame(VertexBlock& block, uint32_t vertex, uint32_t at, uint32_t strayed) const {
    block.faults.push_back({at, triangle_near(strayed)});
    for (const uint32_t triangle : block.faults.back()) block.reliances.push_back({vertex, triangle});
  }

  void cover_vertices(VertexBlock& block) {
    if (block.outdated.empty()) return;
    CoverWalk walk(mesh_, distance_);
    for (const uint32_t vertex : block.outdated) {
      const Vec3f point = original_.position(vertex);
      walk.go_to(triangle_near(vertex));
      if (!walk.find(point)) blame(block, vertex, walk.triangle(), vertex);
      // These comparisons also turn what is not a number, from a triangle without area, into a limit.
      const float steps = length(walk.nearest_to(point) - point) / distance_ * Cover::too_far + 1;
      covers_[vertex] = {
          walk.triangle(), {}, steps < Cover::too_far ? static_cast<uint8_t>(steps) : Cover::too_far};
      const Vec3f normal = walk.normal() * INT8_MAX;
      if (is_finite(normal))
        covers_[vertex].normal = {static_cast<int8_t>(normal.x), static_cast<int8_t>(normal.y),
                                  static_cast<int8_t>(normal.z)};
    }
  }

  /// Over a crease, an edge's height exceeds that of its ends by at most a quarter of its length times the
  /// difference of the normals. Twice that is allowed for, since the ends may lie beside their triangles.
  bool may_stray(uint32_t from, uint32_t to) const {
    const Cover& a = covers_[from];
    const Cover& b = covers_[to];
    if (a.triangle == b.triangle) return false;
    const auto is_beside = [&](uint32_t side) {
      return static_cast<int>(mesh_.twin(3 * a.triangle + side) / 3 == b.triangle);
    };
    if (is_beside(0) + is_beside(1) + is_beside(2) == 0) return true;
    int32_t squared_turn = 3;  // For the rounding of the normals.
    for (size_t axis = 0; axis < 3; ++axis)
      squared_turn += (a.normal[axis] - b.normal[axis]) * (a.normal[axis] - b.normal[axis]);
    const Vec3f edge = original_.position(to) - original_.position(from);
    const float room = distance_ * static_cast<float>(Cover::too_far - std::max(a.distance, b.distance)) *
                       (2.0F * INT8_MAX / Cover::too_far);
    return dot(edge, edge) * static_cast<float>(squared_turn) >= room * room;
  }

  /// At first an edge is walked from one end only. Later either end's cover may have changed.
  [[gnu::flatten]] void walk_original_edges(VertexBlock& block) const {
    if (block.outdated.empty()) return;
    CoverWalk walk(mesh_, distance_);
    for (const uint32_t vertex : block.outdated) {
      const Vec3f start = original_.position(vertex);
      const auto follow = [&](Vec3f end, uint32_t other) {
        walk.go_to(covers_[vertex].triangle);
        if (walk.covers(start) && !walk.follow(start, end)) blame(block, vertex, walk.triangle(), other);
      };
      const auto test = [&](uint32_t other) {
        if (may_stray(vertex, other)) follow(original_.position(other), other);
      };
      for (const uint32_t edge : fans_[vertex]) {
        if (!is_first_ || original_.to(edge) > vertex) test(original_.to(edge));
        if (original_.is_border(previous_corner(edge))) test(original_.tip(edge));
      }
      if (walk.has_detoured()) {
        for (const uint32_t edge : fans_[vertex])
          follow(middle_of(original_, next_corner(edge)), original_.to(edge));
        walk.has_detoured();
      }
      for (const uint32_t triangle : walk.trail()) block.reliances.push_back({vertex, triangle});
      walk.trail().clear();
    }
  }

  std::vector<Fault> walk_new_triangles(std::span<const uint32_t> triangles) const {
    constexpr size_t per_task = 512;  // Each takes microseconds.
    std::vector<std::vector<Fault>> found((triangles.size() + per_task - 1) / per_task);
    parallel_tasks(found.size(), [&](size_t task) {
      CoverWalk walk(original_, distance_);
      for (size_t i = task * per_task; i < std::min((task + 1) * per_task, triangles.size()); ++i) {
        if (!mesh_.is_gone(triangles[i]) && !is_near_original(triangles[i], walk))
          found[task].push_back({triangles[i], triangles[i]});
      }
    });
    std::vector<Fault> faults;
    for (const std::vector<Fault>& some : found) faults.insert(faults.end(), some.begin(), some.end());
    return faults;
  }

  /// Of an edge's two triangles, only one follows it if both have changed.
  bool is_near_original(uint32_t triangle, CoverWalk& walk) const {
    const auto [a, b, c] = mesh_.triangle(triangle);
    const auto follows = [&](uint32_t corner, Vec3f end) {
      const Vec3f start = mesh_.position(mesh_.from(corner));
      walk.go_to(fans_[mesh_.from(corner)][0] / 3);
      return walk.find(start) && walk.follow(start, end);
    };
    walk.trail().clear();
    walk.has_detoured();
    // A triangle keeps its number, and its first self lies where the vertices that it now joins met.
    walk.go_to(triangle);
    if (!walk.find((a + b + c) / 3)) return false;
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; ++edge) {
      if (mesh_.twin(edge) < edge && is_changed_[mesh_.twin(edge) / 3] != 0) continue;
      if (!follows(edge, mesh_.position(mesh_.to(edge)))) return false;
    }
    if (!walk.has_detoured()) return true;
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; ++edge) {
      if (!follows(edge, middle_of(mesh_, next_corner(edge)))) return false;
    }
    return true;
  }

  const CollapseMesh& mesh_;
  const CollapseHistory& history_;
  const CollapseMesh original_;
  const IndexLists& fans_;  ///< The original's corners at each vertex.
  float distance_;
  bool is_first_ = true;
  HostBuffer<uint32_t> corner_at_;  ///< One of the mesh's corners at each of its vertices.
  HostBuffer<Cover> covers_;        ///< By original vertex.
  HostBuffer<uint8_t> is_changed_;  ///< By triangle, during a call.
  std::vector<VertexBlock> blocks_;
};

}  // namespace

std::unique_ptr<Inspector> distance_inspector(const CollapseMesh& mesh, const CollapseHistory& history,
                                              const LinkedMesh& original, float distance) {
  return std::make_unique<DistanceInspector>(mesh, history, original, distance);
}

}  // namespace kigata
