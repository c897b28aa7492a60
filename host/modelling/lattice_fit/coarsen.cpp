// Edge collapse by weighted quadrics (Takebe, sections 2.2 and 3.3.1), on the simplifier's own machinery.
//
// The thesis keeps a feature line by weights or locks alone. Here a vertex of a line may only collapse onto
// its neighbour along that line, and never if it is an end or a crossing. So a line loses vertices as the
// surface round it does, but cannot break or leave its course.
#include "host/modelling/lattice_fit/coarsen.h"

#include <atomic>
#include <map>

#include "host/geometry/mesh/editable_mesh.h"
#include "host/methods/simplify/collapse_edges.h"
#include "host/methods/simplify/edge_costs.h"
#include "host/modelling/lattice_fit/rounded_metric.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Wraps a metric so that feature lines survive, and tracks their edges and the vertices' weights.
class LineKeeper final : public CollapseMetric {
 public:
  LineKeeper(CollapseMetric& inner, const MarkedMesh& marked)
      : inner_(inner), weights_(marked.weights), is_on_line_(weights_.size()) {
    for (uint32_t line = 0; line < marked.lines.size(); ++line) {
      for (const auto& [a, b] : marked.lines[line].edges) {
        links_[a].push_back({b, line});
        links_[b].push_back({a, line});
        is_on_line_[a] = is_on_line_[b] = 1;
      }
    }
  }

  size_t collapses() const { return collapses_; }

  bool is_local() const override { return links_.empty() && inner_.is_local(); }

  float least_cost(const CollapseMesh& mesh, uint32_t edge) const override {
    if (!touches_line(mesh, edge)) return inner_.least_cost(mesh, edge);
    return std::min(cost_onto(mesh, edge, mesh.from(edge)), cost_onto(mesh, edge, mesh.to(edge)));
  }

  Vec3f best_position(const CollapseMesh& mesh, const StarShape& shape) const override {
    const Star& star = shape.star();
    if (!touches_line(mesh, star.edge)) return inner_.best_position(mesh, shape);
    return mesh.position(std::ranges::min({mesh.from(star.edge), mesh.to(star.edge)}, {},
                                          [&](uint32_t end) { return cost_onto(mesh, star.edge, end); }));
  }

  float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const override {
    if (!touches_line(mesh, edge)) return inner_.cost_at(mesh, edge, position);
    for (const uint32_t end : {mesh.from(edge), mesh.to(edge)}) {
      if (mesh.position(end) == position) return cost_onto(mesh, edge, end);
    }
    return EdgeCosts::blocked;
  }

  void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) override {
    inner_.note_collapse(mesh, collapse);
    ++collapses_;
    const uint32_t kept = collapse.kept;
    const uint32_t lost = mesh.lost_by(collapse);
    weights_[kept] = (weights_[kept] + weights_[lost]) / 2;
    if (is_on_line_[lost] == 0) return;
    is_on_line_[kept] = 1;
    for (const Link link : std::exchange(links_[lost], {})) {
      std::erase(links_[link.other], Link{lost, link.line});
      if (link.other == kept) continue;
      links_[link.other].push_back({kept, link.line});
      links_[kept].push_back(link);
    }
  }

  MarkedMesh remains(const CollapseMesh& mesh, const MarkedMesh& before) const {
    MarkedMesh after{mesh.remains(before.mesh), {}, {}, before.lines};
    constexpr uint32_t unused = UINT32_MAX;
    std::vector<uint32_t> numbers(mesh.vertex_count(), unused);
    for (uint32_t corner = 0; corner < mesh.corner_count(); ++corner) {
      if (!mesh.is_gone(corner / 3)) numbers[mesh.from(corner)] = 0;
    }
    for (size_t vertex = 0; vertex < numbers.size(); ++vertex) {
      if (numbers[vertex] == unused) continue;
      numbers[vertex] = static_cast<uint32_t>(after.weights.size());
      after.weights.push_back(weights_[vertex]);
      after.locks.push_back(before.locks[vertex]);
    }
    for (MarkedLine& line : after.lines) line.edges.clear();
    for (const auto& [vertex, links] : links_) {
      for (const Link link : links) {
        if (vertex < link.other)
          after.lines[link.line].edges.push_back({numbers[vertex], numbers[link.other]});
      }
    }
    return after;
  }

 private:
  struct Link {
    uint32_t other, line;

    bool operator==(const Link&) const = default;
  };

  bool touches_line(const CollapseMesh& mesh, uint32_t edge) const {
    return is_on_line_[mesh.from(edge)] + is_on_line_[mesh.to(edge)] > 0;
  }

  /// The cost of collapsing `edge` onto its end `kept`, which is `blocked` if that would damage a line.
  float cost_onto(const CollapseMesh& mesh, uint32_t edge, uint32_t kept) const {
    const uint32_t lost = mesh.from(edge) + mesh.to(edge) - kept;
    if (is_on_line_[lost] == 0) return inner_.cost_at(mesh, edge, mesh.position(kept));
    const std::vector<Link>& links = links_.at(lost);
    if (links.size() != 2 || links[0].line != links[1].line ||
        (links[0].other != kept && links[1].other != kept))
      return EdgeCosts::blocked;
    const uint32_t beyond = links[0].other + links[1].other - kept;
    if (std::ranges::count(links_.at(kept), beyond, &Link::other) > 0) return EdgeCosts::blocked;
    // The area between the line and its short cut, squared, has the units of a quadric's error.
    const Vec3f area = area_vector<float>({mesh.position(kept), mesh.position(lost), mesh.position(beyond)});
    return inner_.cost_at(mesh, edge, mesh.position(kept)) + 8 * weights_[lost] * dot(area, area);
  }

  CollapseMetric& inner_;
  std::vector<float> weights_;
  std::vector<uint8_t> is_on_line_;
  std::map<uint32_t, std::vector<Link>> links_;
  std::atomic<size_t> collapses_ = 0;
};

/// Twice the area over the sum of the squared sides: greatest for an equilateral triangle, and 0 for a
/// needle.
float shape_quality(const Triangle<float>& t) {
  return length(area_vector(t)) /
         (dot(t[1] - t[0], t[1] - t[0]) + dot(t[2] - t[1], t[2] - t[1]) + dot(t[0] - t[2], t[0] - t[2]));
}

/// Whether the two triangles are within about 11 degrees of flat, before and after, and the worse of them
/// improves by 5%.
bool gains_by_flipping(const EditableMesh& mesh, uint32_t edge) {
  const auto [a, b, left] = mesh.triangle_at(edge);
  const Vec3f right = mesh.position(mesh.tip(mesh.twin(edge)));
  const std::array<Triangle<float>, 4> triangles{
      {{a, b, left}, {b, a, right}, {left, a, right}, {right, b, left}}};
  const auto flatness = [&](size_t first) {
    return dot(normalized(area_vector(triangles[first])), normalized(area_vector(triangles[first + 1])));
  };
  const auto worst = [&](size_t first) {
    return std::min(shape_quality(triangles[first]), shape_quality(triangles[first + 1]));
  };
  return std::min(flatness(0), flatness(2)) > 0.98F && worst(2) > 1.05F * worst(0);
}

}  // namespace

MarkedMesh coarsen(const MarkedMesh& marked, size_t vertices, CollapseError error_kind,
                   const Feedback& feedback) {
  LinkedMesh linked{share(marked.mesh), half_edges(marked.mesh)};
  linked.defects = find_defects(linked.edges);
  CollapseMesh mesh(linked);
  for (uint32_t vertex = 0; vertex < marked.locks.size(); ++vertex) {
    if (marked.locks[vertex] != 0) mesh.lock(vertex);
  }
  std::unique_ptr<CollapseMetric> metric;
  if (error_kind == CollapseError::flat) {
    metric = std::make_unique<QuadricMetric>(mesh, QuadricOptions{marked.weights});
  } else {
    metric = std::make_unique<RoundedMetric>(mesh, marked.weights,
                                             error_kind == CollapseError::rounded ? 0 : 3e-4F);
  }
  LineKeeper keeper(*metric, marked);

  // A collapse takes one vertex and two triangles, but on a border only one, so there it takes several tries.
  const size_t used = parallel_count(marked.weights.size(),
                                     [&](size_t i) { return !linked.edges.vertex_corners[i].empty(); });
  size_t triangles = marked.mesh.triangle_count();
  for (size_t before = SIZE_MAX; used - keeper.collapses() > vertices && keeper.collapses() != before;) {
    before = keeper.collapses();
    const size_t excess = (used - before - vertices) * (linked.defects.is_closed() ? 2 : 1);
    triangles =
        collapse_edges(mesh, keeper, {.triangles = triangles - std::min(excess, triangles)}, feedback);
  }
  return keeper.remains(mesh, marked);
}

std::vector<VertexPair> line_edges(const MarkedMesh& marked) {
  std::vector<VertexPair> edges;
  for (const MarkedLine& line : marked.lines) {
    for (const auto& [a, b] : line.edges) edges.insert(edges.end(), {{a, b}, {b, a}});
  }
  std::ranges::sort(edges);
  return edges;
}

void flip_to_even_angles(MarkedMesh& marked) {
  const std::vector<VertexPair> kept = line_edges(marked);
  EditableMesh mesh(marked.mesh, half_edges(marked.mesh));
  for (int sweep = 0; sweep < 4; ++sweep) {
    for (uint32_t edge = 0; edge < mesh.corner_count(); ++edge) {
      if (mesh.twin(edge) < edge && gains_by_flipping(mesh, edge) &&
          !std::ranges::binary_search(kept, VertexPair{mesh.from(edge), mesh.to(edge)}) &&
          mesh.tip(edge) != mesh.tip(mesh.twin(edge)) &&
          !mesh.are_joined(mesh.tip(edge), mesh.tip(mesh.twin(edge))))
        mesh.flip(edge);
    }
  }
  marked.mesh = mesh.mesh();
}

}  // namespace kigata
