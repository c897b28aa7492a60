// A scoreboard as rows, for the CSV files and the command's report.
#pragma once

#include "pipeline/core/option.h"
#include "pipeline/score/scoreboard.h"

namespace kigata::score {

/// A row for each scan and method. Every row has every figure, which is null where it is not known.
Json score_rows(const Scoreboard& board);

/// A row for each set, method and figure.
Json summary_rows(const Scoreboard& board);

/// For people: under a title for each set, a row for each figure with each method's mean.
Json mean_tables(const Scoreboard& board);

}  // namespace kigata::score
