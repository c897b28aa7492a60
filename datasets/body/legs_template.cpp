#include "datasets/body/legs_template.h"

#include "datasets/body/body_solid.h"
#include "host/base/values/blend.h"
#include "host/limbs/fit/limb_template.h"
#include "host/methods/clean/select_pieces.h"
#include "host/methods/simplify/collapse_edges.h"
#include "kernels/core/parallel.h"

namespace kigata::datasets {
namespace {

constexpr size_t template_triangles = 4400;

/// The length that edges should have, in no particular unit. Toes need the shortest.
float edge_size(Vec3f point) {
  const double foot = mix(1.7, 0.8, smooth_step(-point.y, 90, 135));
  return static_cast<float>(
      mix(foot, mix(2.2, 3.4, smooth_step(point.z, 150, 700)), smooth_step(point.z, 40, 120)));
}

Vec3f onto_surface(const BodySolid& solid, Vec3f start) {
  Vec3d point = start.as<double>();
  for (int step = 0; step < 4; ++step) {
    const auto slope = [&](Vec3d way) {
      return solid.distance(point + way / 2) - solid.distance(point - way / 2);
    };
    const Vec3d gradient{slope({1, 0, 0}), slope({0, 1, 0}), slope({0, 0, 1})};
    point -= gradient * (solid.distance(point) / std::max(dot(gradient, gradient), 0.3));
  }
  return point.as<float>();
}

/// Shortest edges first, for even triangles.
class EvenMetric final : public CollapseMetric {
 public:
  float least_cost(const CollapseMesh& mesh, uint32_t edge) const override {
    return cost_at(mesh, edge, mesh.position(mesh.from(edge)));
  }

  Vec3f best_position(const CollapseMesh& /*mesh*/, const StarShape& shape) const override {
    return shape.middle();
  }

  float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const override {
    return length(mesh.position(mesh.to(edge)) - mesh.position(mesh.from(edge))) / edge_size(position);
  }

  void note_collapse(const CollapseMesh& /*mesh*/, const Collapse& /*collapse*/) override {}
};

/// Slides each vertex towards its neighbours. Those of the waist stay level.
void relax(Mesh& mesh, const BodySolid& solid, float waist) {
  const HalfEdges edges = half_edges(mesh);
  const Points before = mesh.points.clone();
  const Points normals = vertex_normals(mesh);
  parallel_for(before.size(), [&](size_t vertex) {
    Vec3f pull{};
    float total = 0;
    bool is_on_waist = false;
    for (const uint32_t corner : edges.vertex_corners[vertex]) {
      const Vec3f neighbour = before[mesh.corners[next_corner(corner)]];
      pull += (neighbour - before[vertex]) / edge_size(neighbour);
      total += 1 / edge_size(neighbour);
      is_on_waist = is_on_waist || !HalfEdges::is_edge(edges.twins[corner]);
    }
    const Vec3f slid =
        before[vertex] + (pull - normals[vertex] * dot(pull, normals[vertex])) * (0.5F / total);
    mesh.points.set(
        vertex, onto_surface(solid, is_on_waist ? Vec3f{before.x[vertex], before.y[vertex], waist} : slid));
  });
}

}  // namespace

Mesh legs_template() {
  const Figure figure;
  const BodySolid solid(figure);
  const auto waist = static_cast<float>(figure.waist_top() - 10);
  const Mesh fine = select_pieces(figure.mesh(2), {.keep_largest = true, .fill_cavities = true});
  Mesh mesh = keep_triangles(
      fine, parallel_select(fine.triangle_count(), [&](size_t i) { return fine.triangle(i)[0].z < waist; }));
  while (mesh.triangle_count() > template_triangles) {
    CollapseMesh collapsing(link_triangles(mesh));
    EvenMetric metric;
    const size_t count = mesh.triangle_count();
    collapse_edges(collapsing, metric,
                   {.triangles = std::max(template_triangles,
                                          count > 10 * template_triangles ? count / 3 : count * 9 / 10)},
                   Feedback());
    mesh = collapsing.remains(mesh);
    for (int round = 0; round < 3; ++round) relax(mesh, solid, waist);
  }
  return limbs::in_halves(mesh);
}

}  // namespace kigata::datasets
