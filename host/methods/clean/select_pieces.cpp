#include "host/methods/clean/select_pieces.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/shells/shells.h"
#include "host/methods/clean/choose_shells.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Tries every triangle, because one query does not repay an index.
size_t nearest_triangle(const Mesh& mesh, Vec3d point) {
  using Found = std::pair<double, size_t>;
  const auto found = [&](size_t i) {
    return Found(length(nearest_on_triangle(point, in_double(mesh.triangle(i))) - point), i);
  };
  return parallel_reduce(mesh.triangle_count(), Found(INFINITY, 0), found,
                         [](Found a, Found b) { return std::min(a, b); })
      .second;
}

}  // namespace

Mesh select_pieces(const Mesh& input, const PieceChoice& choice) {
  const LinkedMesh linked = link_triangles(input);
  const Mesh& mesh = linked.mesh;
  const Shells found = find_shells(linked);
  const auto shell_of = [&](size_t triangle) { return found.of_vertex[mesh.corners[3 * triangle]]; };
  const std::vector<bool> is_kept = choose_shells(
      found, choice,
      choice.keep_at ? shell_of(nearest_triangle(mesh, *choice.keep_at - mesh.origin)) : Shell::none);
  return keep_triangles(
      mesh, parallel_select(mesh.triangle_count(), [&](size_t i) { return is_kept[shell_of(i)]; }));
}

}  // namespace kigata
