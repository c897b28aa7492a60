// A page or a chart as a list of lines and texts, which can be written as PDF, SVG or PNG. Places and sizes
// are in points (1/72 inch), with x to the right and y down from the top left corner.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "host/base/values/colour.h"

namespace kigata {

/// A place on a drawing.
struct Spot {
  double x, y;
};

// For what matters, for labels, and for grid lines.
inline constexpr Colour black{25, 28, 34};
inline constexpr Colour grey{120, 125, 134};
inline constexpr Colour pale{222, 225, 230};

/// A line through `spots`, with round ends and corners.
struct Stroke {
  std::vector<Spot> spots;
  Colour colour = black;
  double width = 0.7;
  std::optional<Colour> fill;  ///< If set, the line is closed, and filled with this.
};

/// One line of text, in any script that an installed font covers.
struct Text {
  std::string text;   ///< UTF-8. Control characters are drawn as spaces.
  Spot at{};          ///< On its baseline.
  double size = 8;    ///< The font's em.
  double anchor = 0;  ///< The share of its width that lies left of `at`: 0.5 centres it.
  Colour colour = black;
  bool is_bold = false;
};

/// A white sheet. Later marks cover earlier ones.
struct Drawing {
  double width = 0, height = 0;
  std::vector<std::variant<Stroke, Text>> marks;

  void add(Stroke stroke) { marks.emplace_back(std::move(stroke)); }
  void add(Text text) { marks.emplace_back(std::move(text)); }
};

/// Whether the name ends in .pdf, .svg or .png.
bool is_drawing_output(const std::filesystem::path& path);

/// The format follows the extension, for which `is_drawing_output` must hold. A PNG has two pixels to a
/// point.
void write_drawing(const Drawing& drawing, const std::filesystem::path& path);

}  // namespace kigata
