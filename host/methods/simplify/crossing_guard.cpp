// The triangles that a batch of collapses would make are put in one index with those that exist. A collapse
// is refused if one of its new triangles crosses an existing one that it does not replace, or a new one of an
// earlier collapse. Whichever of the others are then made, no new crossing appears.
#include <algorithm>
#include <numeric>
#include <span>

#include "host/geometry/rays/crossings.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/methods/simplify/guards.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The triangles as they are, followed by those that each collapse of a batch would make.
struct BeforeAndAfter {
  Mesh mesh;
  std::vector<size_t> starts;  ///< Where each collapse's triangles begin, and then their end.

  BeforeAndAfter(const CollapseMesh& current, std::span<const Collapse> batch) {
    const HostBuffer<uint32_t> left = parallel_select(current.corner_count() / 3, [&](size_t i) {
      return current.from(static_cast<uint32_t>(3 * i)) != CollapseMesh::gone;
    });
    starts.assign(batch.size() + 1, left.size());
    parallel_for(batch.size(), [&](size_t i) { starts[i + 1] = current.star_of(batch[i]).size; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());

    mesh = {Points::with_size(current.vertex_count() + batch.size()),
            HostBuffer<uint32_t>(3 * starts.back())};
    parallel_for(current.vertex_count(),
                 [&](size_t i) { mesh.points.set(i, current.position(static_cast<uint32_t>(i))); });
    parallel_for(3 * left.size(), [&](size_t i) {
      mesh.corners[i] = current.from(3 * left[i / 3] + static_cast<uint32_t>(i % 3));
    });
    parallel_for(batch.size(), [&](size_t i) {
      const auto vertex = static_cast<uint32_t>(current.vertex_count() + i);
      mesh.points.set(vertex, batch[i].position);
      uint32_t* out = &mesh.corners[3 * starts[i]];
      for (const Star star = current.star_of(batch[i]); const Star::Wedge& wedge : star.wedges()) {
        out = std::ranges::copy(std::array{vertex, wedge.next, wedge.previous}, out).out;
      }
    });
  }
};

class CrossingGuard final : public CollapseGuard {
 public:
  // Each collapse must clear the others both made and unmade, since either may come about.
  void screen(const CollapseMesh& mesh, std::span<const Collapse> batch,
              std::span<uint8_t> is_allowed) const override {
    const BeforeAndAfter both(mesh, batch);
    const std::unique_ptr<TriangleIndex> index = index_triangles(both.mesh);
    parallel_for_heavy(batch.size(), [&](size_t i) {
      size_t first = i;
      size_t end = i + 1;
      while (batch[first].is_tied_to_previous) --first;
      while (end < batch.size() && batch[end].is_tied_to_previous) ++end;
      const auto is_replaced = [&](size_t triangle) {
        return std::ranges::any_of(batch.subspan(first, end - first), [&](const Collapse& tied) {
          return std::ranges::any_of(std::span(&both.mesh.corners[3 * triangle], 3), [&](uint32_t vertex) {
            return vertex == mesh.from(tied.edge) || vertex == mesh.to(tied.edge);
          });
        });
      };
      const CrossingProbe probe(both.mesh, both.starts[i], both.starts[i + 1]);
      probe.for_each_nearby(*index, [&](uint32_t other) {
        if (other < both.starts[i + 1] && !is_replaced(other) && probe.crosses(other)) is_allowed[i] = 0;
      });
    });
  }
};

}  // namespace

std::unique_ptr<CollapseGuard> crossing_guard() { return std::make_unique<CrossingGuard>(); }

}  // namespace kigata
