// A rendered image with its scale bar, caption and legend, and the module that encodes pictures and drawings.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/base/files/output_file.h"
#include "host/base/values/colour.h"
#include "host/render/drawing/drawing.h"

namespace kigata {

/// What one colour in a picture stands for.
struct LegendEntry {
  Colour colour;
  std::string text;
};

/// A few letters on a picture, centred on a place in pixels.
struct Note {
  std::string text;
  Spot at{};
};

struct Picture {
  int width = 0, height = 0;
  std::vector<Colour> pixels;  ///< Rows from the top.

  // Drawn over the pixels.
  double mm_per_pixel = 0;          ///< For the scale bar; zero for none.
  std::string caption;              ///< At the bottom right.
  std::vector<LegendEntry> legend;  ///< Down the left. Entries that do not fit are counted instead.
  std::vector<Note> notes;
};

/// `picture` must have `width` times `height` pixels.
void write_png(const Picture& picture, const std::filesystem::path& path);

/// The part that needs Cairo and Pango, loaded on first use. Each function returns the bytes of a file.
struct DrawingModule {
  static constexpr const char* name = "drawing";

  std::string (*encode_png)(const Picture&);
  std::string (*encode_drawing)(const Drawing&, const std::string& extension);
};

}  // namespace kigata
