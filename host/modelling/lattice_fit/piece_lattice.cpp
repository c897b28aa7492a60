#include "host/modelling/lattice_fit/piece_lattice.h"

#include "host/geometry/cage/topology.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"

namespace kigata {
namespace {

/// The lines, and as one more the creases that are on none.
std::vector<MarkedLine> lines_and_creases(const Lattice& lattice) {
  const CageTopology topology(lattice.cage);
  std::vector<bool> is_on_line(topology.corner_count());
  std::vector<MarkedLine> lines;
  for (const FeatureLine& line : lattice.lines) {
    lines.push_back({line, true});
    for (const auto& [a, b] : line.edges) {
      is_on_line[topology.edge_between(a, b)] = true;
      lines.back().is_sharp = lines.back().is_sharp && topology.is_sharp(topology.edge_between(a, b));
    }
  }
  lines.push_back({{"creases", {}}, true});
  for (const Crease& crease : lattice.cage.creases) {
    if (!is_on_line[topology.edge_between(crease.from, crease.to)])
      lines.back().edges.push_back({crease.from, crease.to});
  }
  return lines;
}

/// The runs of each line that are on the surface and clear of the cut.
Features strokes_on(const CutMesh& piece, const Lattice& whole) {
  const std::unique_ptr<TriangleIndex> index = index_triangles(piece.mesh);
  const auto reach = static_cast<float>(1e-4 * bounding_box(whole.cage.points).diagonal());
  const auto is_on_piece = [&](Vec3d point) {
    const Vec3f seen = (point - piece.mesh.origin).as<float>();
    bool is_at_cap = false;
    index->for_each_near(seen, reach, [&](uint32_t triangle) {
      is_at_cap =
          is_at_cap || (triangle >= piece.first_cap &&
                        length(nearest_on_triangle(seen, piece.mesh.triangle(triangle)) - seen) < 10 * reach);
    });
    return !is_at_cap && index->is_within(seen, reach);
  };
  Features features;
  for (const MarkedLine& line : lines_and_creases(whole)) {
    for (const std::vector<Vec3d>& curve : curves_of(whole, line)) {
      for (auto first = curve.begin(), last = first; first != curve.end(); first = last) {
        first = std::find_if(first, curve.end(), is_on_piece);
        last = std::find_if_not(first, curve.end(), is_on_piece);
        if (last - first >= 3)
          features.strokes.push_back(
              {.name = line.name, .points = {first, last}, .is_sharp = line.is_sharp, .emphasis = {1}});
      }
    }
  }
  return features;
}

}  // namespace

MadeLattice lattice_for_piece(const CutMesh& piece, const Lattice& whole, Feedback& feedback) {
  const LinkedMesh linked{share(piece.mesh), half_edges(piece.mesh)};
  MarkedMesh marked = mark_features(linked, strokes_on(piece, whole));
  MarkedLine rim{{"cut", {}}, true};
  for (auto edge = static_cast<uint32_t>(3 * piece.first_cap); edge < piece.mesh.corners.size(); ++edge) {
    if (linked.edges.twins[edge] < 3 * piece.first_cap)
      rim.edges.push_back({piece.mesh.corners[edge], piece.mesh.corners[next_corner(edge)]});
  }
  for (int copy = 2; std::ranges::count(whole.lines, rim.name, &FeatureLine::name) > 0; ++copy)
    rim.name = "cut " + std::to_string(copy);
  if (!rim.edges.empty()) marked.lines.push_back(rim);

  // The piece gets 5/4 of its share of the vertices, and some more for the cut's rim.
  const size_t all_triangles = whole.patch_count() * 2 * default_segments * default_segments;
  const size_t vertices =
      whole.cage.points.size() * piece.first_cap * 5 / 4 / all_triangles + rim.edges.size() / 16 + 12;
  const bool has_quads = whole.cage.corners.size() > 3 * whole.cage.face_count();
  return make_lattice(marked, {.vertices = vertices, .wants_quads = has_quads}, feedback);
}

void move_lattice(Lattice& lattice, const RigidMove& move) {
  for (Vec3d& point : lattice.cage.points) point = move(point);
  for (Vec3d& tilt : lattice.cage.tilts) tilt = move(tilt) - move({});
}

}  // namespace kigata
