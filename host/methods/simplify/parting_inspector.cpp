// Joins the patches again round the shared vertices whose triangles have changed, and tries to part the
// solids there.
#include <vector>

#include "host/methods/simplify/inspectors.h"
#include "host/methods/walls/parting.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class PartingInspector final : public Inspector {
 public:
  PartingInspector(const CollapseMesh& mesh, const WallPatches& patches) : mesh_(mesh), patches_(patches) {
    joined_.mesh.points = Points::with_size(mesh.vertex_count());
  }

  std::vector<Fault> find_faults(std::span<const uint32_t> changed) override {
    HostBuffer<uint8_t> is_marked(mesh_.vertex_count(), 0);
    bool any_marked = false;
    for (const uint32_t triangle : changed) {
      for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3 && !mesh_.is_gone(triangle); ++corner) {
        const uint32_t vertex = mesh_.from(corner);
        if (patches_.is_on_seam[vertex] == 0 && patches_.sides[vertex].outside == 0) continue;
        is_marked[patches_.originals[vertex]] = 1;
        any_marked = true;
      }
    }
    if (!any_marked) return {};
    const HostBuffer<uint32_t> triangles = parallel_select(mesh_.corner_count() / 3, [&](size_t i) {
      const auto first = static_cast<uint32_t>(3 * i);
      const auto mark = [&](uint32_t corner) { return is_marked[patches_.originals[mesh_.from(corner)]]; };
      return !mesh_.is_gone(first / 3) && (mark(first) | mark(first + 1) | mark(first + 2)) != 0;
    });
    join(triangles);
    std::vector<Fault> faults;
    for (const uint32_t i : unpartable_triangles(find_shared_copies(joined_, is_marked)))
      faults.push_back({triangles[i], triangles[i]});
    return faults;
  }

 private:
  void join(std::span<const uint32_t> triangles) {
    joined_.mesh.corners = HostBuffer<uint32_t>(3 * triangles.size());
    joined_.sides = HostBuffer<Sides>(triangles.size());
    for (uint32_t corner = 0; corner < joined_.mesh.corners.size(); ++corner) {
      const uint32_t vertex = mesh_.from(3 * triangles[corner / 3] + corner % 3);
      joined_.mesh.corners[corner] = patches_.originals[vertex];
      joined_.mesh.points.set(patches_.originals[vertex], mesh_.position(vertex));
      joined_.sides[corner / 3] = patches_.sides[vertex];
    }
  }

  const CollapseMesh& mesh_;
  const WallPatches& patches_;
  Walls joined_;  ///< Only the points that its triangles use are set.
};

}  // namespace

std::unique_ptr<Inspector> parting_inspector(const CollapseMesh& mesh, const WallPatches& patches) {
  return std::make_unique<PartingInspector>(mesh, patches);
}

}  // namespace kigata
