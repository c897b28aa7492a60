// Pictures of the scans that the methods did worst on, with each method's fit coloured by its error.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "host/render/drawing/picture.h"
#include "pipeline/score/scoreboard.h"

namespace kigata::score {

struct WorstCase {
  size_t index = 0;  ///< In the collection.
  /// For each method, a picture from the front and the back, relative to the folder. Empty if it failed.
  std::vector<std::string> pictures;
  std::vector<LegendEntry> legend;  ///< One scale for all of them.
  std::string_view coloured_by;
};

/// Takes each method's worst scan by `figure`, then its next worst, until there are three or every method has
/// had one. The pictures go into `folder`/pictures.
std::vector<WorstCase> draw_worst_cases(const Scoreboard& board, const ScanSet& set, const Figure& figure,
                                        const std::filesystem::path& folder);

}  // namespace kigata::score
