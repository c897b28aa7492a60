#pragma once

#include "host/limbs/sheet/sheet.h"
#include "host/render/drawing/drawing.h"

namespace kigata {

inline constexpr std::array<Colour, 2> side_colours{{{20, 105, 190}, {215, 95, 20}}};

/// One A4 page. `notes` go under the title.
Drawing draw_sheet(const Sheet& sheet, const Tape& tape, const std::vector<std::string>& notes);

}  // namespace kigata
