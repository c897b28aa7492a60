// The files of one visit, and the report that `measure` gives.
#pragma once

#include "host/limbs/sheet/history.h"
#include "host/limbs/sheet/sheet.h"
#include "pipeline/core/data.h"

namespace kigata {

/// To a hundredth, or null.
Json rounded(std::optional<double> value);

Json visit_report(const FittedBody& body, const Sheet& sheet, const FrameHints& hints,
                  const std::string& date);

/// `context.report` is that of `visit_report`.
void write_visit(const std::filesystem::path& folder, const FittedBody& body, const Tape& tape,
                 const Sheet& sheet, Context& context);

/// The line of each tape, and the points that were fitted to, both in the body's frame.
void write_tapes(const std::filesystem::path& folder, const FittedBody& body, const Sheet& sheet,
                 Context& context);

/// From a visit's folder, or its sheet.json.
Visit read_visit(const std::filesystem::path& path);

/// From the two numbers of --between, if it was given.
std::optional<Interval> heights_between(const std::vector<double>& numbers);
Option between_option();

}  // namespace kigata
