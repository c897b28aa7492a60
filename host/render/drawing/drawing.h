// Lines and text for a page or a chart, in points from the top left.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "host/base/values/colour.h"

namespace kigata {

struct Spot {
  double x, y;
};

inline constexpr Colour black{25, 28, 34};
inline constexpr Colour grey{120, 125, 134};
inline constexpr Colour pale{222, 225, 230};

struct Stroke {
  std::vector<Spot> spots;
  Colour colour = black;
  double width = 0.7;
  std::optional<Colour> fill;
};

struct Text {
  std::string text;  ///< Valid UTF-8.
  Spot at{};         ///< On its baseline.
  double size = 8;
  double anchor = 0;  ///< The share of it that lies left of `at`.
  Colour colour = black;
  bool is_bold = false;
};

struct Drawing {
  double width = 0, height = 0;
  std::vector<std::variant<Stroke, Text>> marks;

  void add(Stroke stroke) { marks.emplace_back(std::move(stroke)); }
  void add(Text text) { marks.emplace_back(std::move(text)); }
};

/// Whether the name ends in .pdf, .svg or .png.
bool is_drawing_output(const std::filesystem::path& path);

void write_drawing(const Drawing& drawing, const std::filesystem::path& path);

}  // namespace kigata
