// A piece is an outer shell with the cavities directly inside it. Shells are decided outermost first, so that
// whatever lies in a filled cavity is known to be buried when its turn comes.
#include "host/methods/clean/choose_shells.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace kigata {
namespace {

/// The outer shell of the piece that a shell belongs to.
uint32_t piece_of(const Shells& found, uint32_t shell) {
  return found.shells[shell].is_cavity() ? found.shells[shell].parent : shell;
}

uint32_t largest_piece(const Shells& found, std::span<const double> volumes) {
  const bool are_closed = std::ranges::all_of(found.shells, &Shell::is_closed);
  const auto size = [&](uint32_t i) { return are_closed ? volumes[i] : found.shells[i].measures.area; };
  return piece_of(found, std::ranges::max(found.outermost_first, {}, size));
}

}  // namespace

std::vector<double> piece_volumes(const Shells& found, const PieceChoice& choice) {
  std::vector<double> volumes(found.shells.size());
  for (uint32_t i = 0; i < volumes.size(); ++i) {
    const Shell& shell = found.shells[i];
    if (shell.is_closed && !(choice.fill_cavities && shell.is_cavity())) {
      volumes[piece_of(found, i)] +=
          shell.is_cavity() ? shell.measures.volume : std::abs(shell.measures.volume);
    }
  }
  return volumes;
}

std::vector<bool> choose_shells(const Shells& found, const PieceChoice& choice, uint32_t nearest) {
  const std::vector<double> volumes = piece_volumes(found, choice);
  std::vector<bool> is_chosen(found.shells.size(), !choice.keep_largest && !choice.keep_at);
  if (choice.keep_largest) is_chosen[largest_piece(found, volumes)] = true;
  if (choice.keep_at) is_chosen[piece_of(found, nearest)] = true;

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
  return is_kept;
}

}  // namespace kigata
