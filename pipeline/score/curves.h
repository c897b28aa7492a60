// Cumulative error curves: for each error, the share of all points that a method gets at least that near.
#pragma once

#include <cstddef>
#include <string>

#include "pipeline/score/scoreboard.h"

namespace kigata::score {

/// An `<svg>` element with a curve for each method. Every scan weighs the same, and one that a method failed
/// on never comes within any error, so that curve ends below 100%. Some method must have the figure.
std::string cumulative_curves(const Scoreboard& board, const ScanSet& set, const Figure& figure);

/// As CSS has it. The first seven stay distinct for people who cannot tell red from green.
std::string method_colour(size_t method);

}  // namespace kigata::score
