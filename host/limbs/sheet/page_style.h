// What the sheet and the history chart have in common. Sizes are in points.
#pragma once

#include <array>
#include <span>

#include "host/render/drawing/drawing.h"

namespace kigata::limbs {

inline constexpr Spot a4_paper{595, 842}, letter_paper{612, 792};
inline constexpr double page_margin = 40;

/// Blue for the left and orange for the right, which people with any common colour blindness tell apart.
inline constexpr std::array<Colour, 2> side_colours{{{20, 105, 190}, {200, 85, 10}}};
inline constexpr Colour caution_colour{165, 20, 60};

/// For our own words, which are ASCII.
std::string capitalised(std::string words);

/// Writes the sentences across the page from `top`, as many as fit above `bottom`, and says if there are
/// more. Returns where they end.
double draw_cautions(std::span<const std::string> cautions, double top, double bottom, Drawing& drawing);

}  // namespace kigata::limbs
