// The page that shows a scoreboard. It has no scripts, and needs no network.
#pragma once

#include <filesystem>

#include "pipeline/score/scoreboard.h"

namespace kigata::score {

/// Writes index.html and its pictures into `folder`.
void write_page(const Scoreboard& board, const std::filesystem::path& folder);

}  // namespace kigata::score
