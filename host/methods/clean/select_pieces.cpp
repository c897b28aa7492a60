// A piece is an outer shell with the cavities directly inside it. Shells are decided outermost first, so that
// whatever lies in a filled cavity is known to be buried when its turn comes.
#include "host/methods/clean/select_pieces.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/shells/shells.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The outer shell of the piece that a shell belongs to.
uint32_t piece_of(const Shells& found, uint32_t shell) {
  return found.shells[shell].is_cavity() ? found.shells[shell].parent : shell;
}

/// Returns each piece's volume at the index of its outer shell. `with_cavities` subtracts them.
std::vector<double> piece_volumes(const Shells& found, bool with_cavities) {
  std::vector<double> volumes(found.shells.size());
  for (uint32_t i = 0; i < volumes.size(); ++i) {
    const Shell& shell = found.shells[i];
    if (shell.is_closed && (with_cavities || !shell.is_cavity())) {
      volumes[piece_of(found, i)] +=
          shell.is_cavity() ? shell.measures.volume : std::abs(shell.measures.volume);
    }
  }
  return volumes;
}

uint32_t largest_piece(const Shells& found, std::span<const double> volumes) {
  const bool are_closed = std::ranges::all_of(found.shells, &Shell::is_closed);
  const auto size = [&](uint32_t i) { return are_closed ? volumes[i] : found.shells[i].measures.area; };
  return piece_of(found, std::ranges::max(found.outermost_first, {}, size));
}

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
  const std::vector<double> volumes = piece_volumes(found, !choice.fill_cavities);

  std::vector<bool> is_chosen(found.shells.size(), !choice.keep_largest && !choice.keep_at);
  if (choice.keep_largest) is_chosen[largest_piece(found, volumes)] = true;
  if (choice.keep_at)
    is_chosen[piece_of(found, shell_of(nearest_triangle(mesh, *choice.keep_at - mesh.origin)))] = true;

  constexpr double mm3_per_ml = 1000;
  std::vector<bool> is_kept(found.shells.size());
  std::vector<bool> is_buried(found.shells.size());
  for (const uint32_t i : found.outermost_first) {
    const Shell& shell = found.shells[i];
    const uint32_t piece = piece_of(found, i);
    // An open piece is small if a cube of its area would be.
    const Shell& outer = found.shells[piece];
    const double size = outer.is_closed ? volumes[piece] : std::pow(outer.measures.area / 6, 1.5);
    is_buried[i] = choice.fill_cavities && shell.parent != Shell::none &&
                   (is_buried[shell.parent] || (shell.is_cavity() && is_kept[shell.parent]));
    is_kept[i] = is_chosen[piece] && !is_buried[i] && size >= mm3_per_ml * choice.drop_below.value_or(0);
  }
  return keep_triangles(
      mesh, parallel_select(mesh.triangle_count(), [&](size_t i) { return is_kept[shell_of(i)]; }));
}

}  // namespace kigata
