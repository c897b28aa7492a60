// The files that `measure` writes for one visit.
#pragma once

#include "host/limbs/sheet/page.h"
#include "pipeline/core/data.h"

namespace kigata::limbs {

/// The sheet as a page, as tables and as JSON, and the fitted mesh. `context.report` is that of
/// `limb_report`.
void write_visit(const std::filesystem::path& folder, const FittedBody& body, const Tape& tape,
                 const Sheet& sheet, const SheetHeading& heading, Context& context);

/// The line of each tape, and the points that were fitted to, both in the body's frame.
void write_tapes(const std::filesystem::path& folder, const FittedBody& body, const Sheet& sheet,
                 Context& context);

}  // namespace kigata::limbs
