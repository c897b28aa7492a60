#include "host/modelling/strokes/features.h"

#include <set>

#include "host/base/feedback/errors.h"
#include "host/geometry/cage/topology.h"
#include "host/modelling/strokes/chains.h"
#include "host/modelling/strokes/surface_path.h"

namespace kigata {
namespace {

/// Draws strokes on a mesh one after another. All are cast onto the original mesh, and a line is kept whole
/// when a later stroke splits its edges.
class Marker {
 public:
  explicit Marker(const LinkedMesh& linked)
      : original_(linked.mesh), index_(index_triangles(original_)), mesh_(original_, linked.edges) {}

  void draw(const PenStroke& stroke) {
    const std::vector<NearestPoint> path = path_on_surface(stroke, original_, *index_);
    const SplitListener on_split = [this](uint32_t a, uint32_t b, uint32_t middle) {
      split_lines(a, b, middle);
    };
    const Chain chain =
        stroke.mode == StrokeMode::split ? split_chain(mesh_, path, on_split) : snapped_chain(mesh_, path);
    if (stroke.mode == StrokeMode::move) move_chain(mesh_, chain, path);

    std::set<VertexPair> line, painted;
    for (size_t i = 1; i < chain.size(); ++i) line.insert(in_order(chain[i - 1], chain[i]));
    if (stroke.mode == StrokeMode::paint) painted = painted_edges(path, static_cast<float>(stroke.radius));
    if (line.empty() && painted.empty())
      throw InputError("it is shorter than an edge. Draw it longer, or paint.");
    if (stroke.emphasis.is_locked) line.merge(painted);
    drawn_.push_back({{{stroke.name, {line.begin(), line.end()}}, stroke.is_sharp},
                      {painted.begin(), painted.end()},
                      stroke.emphasis});
  }

  MarkedMesh finish() const {
    MarkedMesh marked = unmarked(mesh_.mesh());
    for (const Drawn& drawn : drawn_) {
      add_line(marked.lines, drawn.line);
      for (const std::vector<VertexPair>* edges : {&drawn.line.edges, &drawn.painted}) {
        // An edge's ends are each other's neighbours, so this reaches them too.
        for (size_t end = 0; end < 2 * edges->size(); ++end) {
          for (const uint32_t vertex : mesh_.neighbours((*edges)[end / 2][end % 2]))
            emphasise(marked, vertex, drawn.emphasis);
        }
      }
    }
    return marked;
  }

  static MarkedMesh unmarked(Mesh mesh) {
    const size_t count = mesh.points.size();
    return {std::move(mesh), std::vector<float>(count, 1), std::vector<uint8_t>(count), {}};
  }

  static void emphasise(MarkedMesh& marked, size_t vertex, Emphasis emphasis) {
    float& weight = marked.weights[vertex];
    weight = std::max(weight == 1 ? 0 : weight, static_cast<float>(emphasis.weight));
    if (emphasis.is_locked) marked.locks[vertex] = 1;
  }

 private:
  struct Drawn {
    MarkedLine line;
    std::vector<VertexPair> painted;
    Emphasis emphasis;
  };

  static VertexPair in_order(uint32_t a, uint32_t b) { return {std::min(a, b), std::max(a, b)}; }

  /// Strokes of one name make one line.
  static void add_line(std::vector<MarkedLine>& lines, const MarkedLine& line) {
    if (line.edges.empty()) return;
    auto same = std::ranges::find(lines, line.name, &MarkedLine::name);
    if (same == lines.end()) same = lines.insert(same, {{line.name, {}}, line.is_sharp});
    std::set<VertexPair> edges(same->edges.begin(), same->edges.end());
    edges.insert(line.edges.begin(), line.edges.end());
    same->edges.assign(edges.begin(), edges.end());
  }

  void split_lines(uint32_t a, uint32_t b, uint32_t middle) {
    for (Drawn& drawn : drawn_) {
      if (std::erase(drawn.line.edges, in_order(a, b)) > 0)
        drawn.line.edges.insert(drawn.line.edges.end(), {{a, middle}, {b, middle}});
    }
  }

  /// The edges of the triangles within `radius` of the path. It skips those that face the other way, such as
  /// the far side of a thin wall.
  std::set<VertexPair> painted_edges(std::span<const NearestPoint> path, float radius) const {
    std::set<uint32_t> touched;
    for (const NearestPoint& on : path) {
      touched.insert(on.triangle);
      const Vec3f facing = area_vector(original_.triangle(on.triangle));
      index_->for_each_near(on.point, radius, [&](uint32_t number) {
        const Triangle<float> triangle = original_.triangle(number);
        if (dot(area_vector(triangle), facing) > 0 &&
            length(nearest_on_triangle(on.point, triangle) - on.point) < radius)
          touched.insert(number);
      });
    }
    std::set<VertexPair> edges;
    for (const uint32_t triangle : touched) {
      for (const uint32_t piece : mesh_.pieces_of(triangle)) {
        for (uint32_t edge = 3 * piece; edge < 3 * piece + 3; ++edge)
          edges.insert(in_order(mesh_.from(edge), mesh_.to(edge)));
      }
    }
    return edges;
  }

  const Mesh& original_;
  std::unique_ptr<TriangleIndex> index_;
  EditableMesh mesh_;
  std::vector<Drawn> drawn_;
};

MarkedMesh with_strokes(const LinkedMesh& linked, std::span<const PenStroke> strokes) {
  if (strokes.empty()) {
    Mesh plain = share(linked.mesh);
    return Marker::unmarked({.points = std::move(plain.points),
                             .corners = std::move(plain.corners),
                             .origin = plain.origin,
                             .space = plain.space});
  }
  Marker marker(linked);
  for (const PenStroke& stroke : strokes)
    naming_file(fmt::format("the stroke '{}'", stroke.name), [&] { marker.draw(stroke); });
  return marker.finish();
}

}  // namespace

MarkedMesh mark_features(const LinkedMesh& linked, const Features& features) {
  require_manifold(linked.defects);
  MarkedMesh marked = with_strokes(linked, features.strokes);
  for (size_t i = 0; i < features.regions.size(); ++i) {
    bool is_empty = true;
    for (size_t vertex = 0; vertex < marked.weights.size(); ++vertex) {
      if (!features.regions[i].box.contains(marked.mesh.position(vertex))) continue;
      Marker::emphasise(marked, vertex, features.regions[i].emphasis);
      is_empty = false;
    }
    if (is_empty)
      throw InputError("box {} holds none of its vertices. Check the box's units and axes.", i + 1);
  }
  return marked;
}

}  // namespace kigata
