// Keeps a plain copy of the triangles that are left, updates those that change, and searches it for
// crossings.
#include <algorithm>

#include "host/geometry/rays/crossings.h"
#include "host/methods/simplify/inspectors.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class CrossingInspector final : public Inspector {
 public:
  CrossingInspector(const CollapseMesh& mesh, bool is_solid) : mesh_(mesh), is_solid_(is_solid) {}

  std::vector<Fault> find_faults(std::span<const uint32_t> changed) override {
    if (changed.empty()) return {};
    if (!update(changed)) copy_all();
    HostBuffer<uint8_t> is_changed(copy_.triangle_count(), 0);
    parallel_for(changed.size(), [&](size_t i) {
      if (!mesh_.is_gone(changed[i])) is_changed[places_[changed[i]]] = 1;
    });
    std::vector<Fault> faults = find_crossings(copy_, {.flagged = is_changed, .deformed_solid = is_solid_});
    for (Fault& fault : faults) fault = {triangles_[fault[0]], triangles_[fault[1]]};
    return faults;
  }

 private:
  static constexpr uint32_t none = UINT32_MAX;

  /// The spare room for triangles that come back, and the most that may go, is this share of the copy.
  static constexpr size_t slack_divisor = 4;

  void copy_all() {
    const HostBuffer<uint32_t> left = mesh_.triangles_left();
    triangles_.assign(left.begin(), left.end());
    places_ = HostBuffer<uint32_t>(mesh_.corner_count() / 3, none);
    room_ = HostBuffer<uint32_t>(3 * (left.size() + left.size() / slack_divisor));
    gone_ = 0;
    parallel_for(left.size(), [&](size_t i) { place(left[i], static_cast<uint32_t>(i)); });
    copy_.corners = room_.share(0, 3 * left.size());
    copy_.points = mesh_.positions();
  }

  void place(uint32_t triangle, uint32_t at) {
    places_[triangle] = at;
    for (uint32_t i = 0; i < 3; ++i) room_[3 * at + i] = mesh_.from(3 * triangle + i);
  }

  /// False if it is better to copy everything again.
  bool update(std::span<const uint32_t> changed) {
    if (changed.size() > triangles_.size() / slack_divisor) return false;
    for (const uint32_t triangle : changed) {
      uint32_t at = places_[triangle];
      if (mesh_.is_gone(triangle)) {
        // It shrinks to a point, which crosses nothing.
        if (at != none) room_[3 * at + 1] = room_[3 * at + 2] = room_[3 * at];
        ++gone_;
        continue;
      }
      if (at == none) {
        if (3 * triangles_.size() == room_.size()) return false;
        at = static_cast<uint32_t>(triangles_.size());
        triangles_.push_back(triangle);
      }
      place(triangle, at);
      for (const uint32_t vertex : std::span(&room_[3 * at], 3))
        copy_.points.set(vertex, mesh_.position(vertex));
    }
    copy_.corners = room_.share(0, 3 * triangles_.size());
    return gone_ <= triangles_.size() / slack_divisor;
  }

  const CollapseMesh& mesh_;
  bool is_solid_;
  Mesh copy_;                        ///< With the mesh's own vertex numbers.
  HostBuffer<uint32_t> room_;        ///< The copy's corners, and the spare room after them.
  std::vector<uint32_t> triangles_;  ///< The mesh's number for each of the copy's.
  HostBuffer<uint32_t> places_;      ///< The inverse, or `none`.
  size_t gone_ = 0;
};

}  // namespace

std::unique_ptr<Inspector> crossing_inspector(const CollapseMesh& mesh, bool is_solid) {
  return std::make_unique<CrossingInspector>(mesh, is_solid);
}

}  // namespace kigata
