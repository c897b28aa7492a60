// After a cut, the pieces are the mesh's shells, with each cavity given to the solid around it.
#include <map>

#include "host/base/feedback/errors.h"
#include "host/geometry/cage/topology.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/shells/shells.h"
#include "host/methods/cut/saw.h"

namespace kigata {
namespace {

/// A cut without width leaves two caps in one place, where a ray could not tell which it meets first.
LinkedMesh with_caps_drawn_back(const CutMesh& cut) {
  std::map<uint32_t, Vec3f> normals;
  for (size_t corner = 3 * cut.first_cap; corner < cut.mesh.corners.size(); ++corner)
    normals[cut.mesh.corners[corner]] += area_vector(cut.mesh.triangle(corner / 3));
  const Box box = bounding_box(cut.mesh.points);
  // Some tens of units in the last place: more than the distance at which `find_shells` starts its rays.
  constexpr double relative_gap = 2e-6;
  const auto gap = static_cast<float>(relative_gap * largest(max(abs(box.low), abs(box.high))));
  LinkedMesh linked{share(cut.mesh)};
  linked.mesh.points = cut.mesh.points.clone();
  for (const auto& [vertex, normal] : normals)
    linked.mesh.points.set(vertex, cut.mesh.points[vertex] - normalized(normal) * gap);
  return linked;
}

}  // namespace

std::vector<CutMesh> separate_pieces(const CutMesh& cut) {
  const Shells found = find_shells(with_caps_drawn_back(cut));
  const auto solid_of = [&](size_t triangle) {
    const uint32_t shell = found.of_vertex[cut.mesh.corners[3 * triangle]];
    return found.shells[shell].is_cavity() ? found.shells[shell].parent : shell;
  };
  std::map<uint32_t, std::vector<uint32_t>> capped;
  for (size_t triangle = cut.first_cap; triangle < cut.mesh.triangle_count(); ++triangle)
    capped[solid_of(triangle)];
  std::vector<uint32_t> rest;
  for (uint32_t triangle = 0; triangle < cut.mesh.triangle_count(); ++triangle) {
    // What encloses no volume is a cavity whose solid the saw took, or a sliver.
    if (const uint32_t solid = solid_of(triangle); found.shells[solid].measures.volume > 0)
      (capped.contains(solid) ? capped[solid] : rest).push_back(triangle);
  }

  std::vector<std::pair<double, CutMesh>> pieces;
  const auto add = [&](const std::vector<uint32_t>& triangles) {
    if (triangles.empty()) return;
    CutMesh piece{
        keep_triangles(cut.mesh, triangles),
        static_cast<size_t>(std::ranges::lower_bound(triangles, cut.first_cap) - triangles.begin())};
    separate_coincident_vertices(piece.mesh);
    if (const double volume = measure(piece.mesh).volume; volume > 0)
      pieces.emplace_back(volume, std::move(piece));
  };
  for (const auto& [solid, triangles] : capped) add(triangles);
  std::ranges::stable_sort(pieces, std::greater(), &std::pair<double, CutMesh>::first);
  add(rest);
  if (pieces.empty())
    throw InputError("the cut leaves no solid. If the model is inside out, 'kigata repair' mends it.");

  std::vector<CutMesh> sorted;
  sorted.reserve(pieces.size());
  for (auto& [volume, piece] : pieces) sorted.push_back(std::move(piece));
  return sorted;
}

LinkedMesh link_for_sawing(const Mesh& mesh) {
  LinkedMesh linked = link_triangles(mesh);
  require_manifold(linked.defects);
  if (!linked.defects.is_closed())
    throw InputError("it has {}, so its pieces could not be closed. 'kigata repair' closes it.",
                     linked.defects.describe());
  return linked;
}

bool is_parted(std::span<const CutMesh> pieces) {
  return std::ranges::count_if(
             pieces, [](const CutMesh& piece) { return piece.first_cap < piece.mesh.triangle_count(); }) >= 2;
}

}  // namespace kigata
