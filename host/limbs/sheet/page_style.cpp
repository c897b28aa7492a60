#include "host/limbs/sheet/page_style.h"

#include "host/base/text/text.h"

namespace kigata::limbs {

std::string capitalised(std::string words) {
  words.at(0) = static_cast<char>(std::toupper(words.at(0)));
  return words;
}

double draw_cautions(std::span<const std::string> cautions, double top, double bottom, Drawing& drawing) {
  constexpr double size = 7, pitch = 9;
  constexpr size_t letters_a_line = 135;
  std::vector<std::string> lines;
  for (const std::string& caution : cautions) {
    lines.emplace_back();
    for (const std::string_view word : split_words(caution)) {
      if (lines.back().size() + word.size() > letters_a_line) lines.emplace_back("    ");
      lines.back().append(word).append(" ");
    }
  }
  double y = top;
  for (size_t i = 0; i < lines.size() && y <= bottom; ++i) {
    const bool is_last_that_fits = y + pitch > bottom && i + 1 < lines.size();
    drawing.add(Text{is_last_that_fits ? "There are more warnings in sheet.json." : lines[i],
                     {page_margin, y},
                     size,
                     0,
                     caution_colour});
    y += pitch;
  }
  return y;
}

}  // namespace kigata::limbs
