// Bounds the distance both ways, at sample points. From the original to the result, each probe must stay near
// one of the triangles that replace its own. From the result to the original, a net of points on each new
// triangle is tested against an index of the original. Between samples the distance can be greater.
#include <algorithm>
#include <cmath>

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/methods/simplify/guards.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The original's vertices and the middles of its edges are probes. Each is listed under one triangle that is
/// near enough to it, so that a collapse needs to look only at the probes under its own triangles.
class DistanceGuard final : public CollapseGuard {
 public:
  DistanceGuard(const Mesh& original, float distance)
      : index_(index_triangles(original)),
        distance_(distance),
        spacing_(static_cast<float>(
            std::sqrt(2 * measure(original).area / static_cast<double>(original.triangle_count())))),
        first_(original.triangle_count(), none) {
    const HalfEdges edges = half_edges(original);
    for (uint32_t edge = 0; edge < original.corners.size(); ++edge) {
      const uint32_t vertex = original.corners[edge];
      const Vec3f start = original.points[vertex];
      if (edges.vertex_corners[vertex][0] == edge) add_probe(start, edge / 3);
      const Vec3f end = original.points[original.corners[next_corner(edge)]];
      if (edge < edges.twins[edge] && length(end - start) > distance) add_probe((start + end) / 2, edge / 3);
    }
  }

  void screen(const CollapseMesh& mesh, std::span<const Collapse> batch,
              std::span<uint8_t> is_allowed) const override {
    parallel_for_heavy(batch.size(), [&](size_t i) {
      const Star star = mesh.star_of(batch[i]);
      const Fan fan = fan_after(mesh, star, batch[i].position);
      size_t hint = 0;
      const bool is_near =
          std::ranges::all_of(probes_under(mesh, star),
                              [&](uint32_t probe) { return find_cover(fan, probe, hint); }) &&
          index_->is_within(batch[i].position, distance_) &&
          std::ranges::all_of(fan,
                              [&](const Triangle<float>& triangle) { return is_near_original(triangle); });
      if (!is_near) is_allowed[i] = 0;
    });
  }

  void note_collapses(const CollapseMesh& mesh, std::span<const Collapse> batch) override {
    parallel_for_heavy(batch.size(), [&](size_t i) {
      const Star star = mesh.star_of(batch[i]);
      const Fan fan = fan_after(mesh, star, batch[i].position);
      const std::vector<uint32_t> probes = probes_under(mesh, star);
      for (const Star::Wedge& wedge : star.wedges()) first_[wedge.corner / 3] = none;
      size_t cover = 0;
      for (const uint32_t probe : probes) {
        find_cover(fan, probe, cover);
        list(probe, star.storage[cover].corner / 3);
      }
    });
  }

 private:
  using Fan = std::vector<Triangle<float>>;
  static constexpr uint32_t none = UINT32_MAX;

  static Fan fan_after(const CollapseMesh& mesh, const Star& star, Vec3f position) {
    Fan fan(star.size);
    for (size_t i = 0; i < fan.size(); ++i)
      fan[i] = {position, mesh.position(star.storage[i].next), mesh.position(star.storage[i].previous)};
    return fan;
  }

  void add_probe(Vec3f point, uint32_t triangle) {
    probes_.push_back(point);
    next_.emplace_back();
    list(static_cast<uint32_t>(next_.size() - 1), triangle);
  }

  void list(uint32_t probe, uint32_t triangle) { next_[probe] = std::exchange(first_[triangle], probe); }

  std::vector<uint32_t> probes_under(const CollapseMesh& mesh, const Star& star) const {
    std::vector<uint32_t> probes;
    const auto add = [&](uint32_t corner) {
      for (uint32_t probe = first_[corner / 3]; probe != none; probe = next_[probe]) probes.push_back(probe);
    };
    add(star.edge);
    if (!mesh.is_border(star.edge)) add(mesh.twin(star.edge));
    for (const Star::Wedge& wedge : star.wedges()) add(wedge.corner);
    return probes;
  }

  /// Sets `cover` to a triangle that is near enough to the probe. The search starts there.
  [[gnu::flatten]] bool find_cover(const Fan& fan, uint32_t probe, size_t& cover) const {
    const Vec3f point = probes_[probe];
    for (size_t tried = 0; tried < fan.size(); ++tried, cover = (cover + 1) % fan.size()) {
      if (length(nearest_on_triangle(point, fan[cover]) - point) <= distance_) return true;
    }
    return false;
  }

  /// Tries a net of points about as fine as the original's triangles. Of the sides, it takes only the first:
  /// the next triangle has the last, and the far one does not move.
  bool is_near_original(const Triangle<float>& triangle) const {
    constexpr float most_steps = 8;
    // This and the cap trade time against what the net can miss, and were chosen by trial.
    constexpr float steps_per_spacing = 1.5F;
    const Vec3f u = triangle[1] - triangle[0];
    const Vec3f v = triangle[2] - triangle[0];
    const auto steps = static_cast<int>(
        std::clamp(1 + steps_per_spacing * std::max(length(u), length(v)) / spacing_, 2.0F, most_steps));
    for (int i = 1; i < steps; ++i) {
      for (int j = 0; i + j < steps; ++j) {
        const Vec3f point =
            triangle[0] + (u * static_cast<float>(i) + v * static_cast<float>(j)) / static_cast<float>(steps);
        if (!index_->is_within(point, distance_)) return false;
      }
    }
    return steps > 2 || index_->is_within(triangle[0] + (u + v) / 3, distance_);
  }

  std::unique_ptr<TriangleIndex> index_;
  float distance_;
  float spacing_;  ///< About the length of the original's edges.
  std::vector<Vec3f> probes_;
  std::vector<uint32_t> first_, next_;  ///< Linked lists of probes, by triangle.
};

}  // namespace

std::unique_ptr<CollapseGuard> distance_guard(const Mesh& original, float distance) {
  return std::make_unique<DistanceGuard>(original, distance);
}

}  // namespace kigata
