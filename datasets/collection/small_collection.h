// The small collection that comes with `kigata score`: scans whose true correspondence to a template is
// known.
#pragma once

#include <filesystem>

namespace kigata::datasets {

/// Writes `template.obj` and its landmarks, and for each scan `NAME.ply`, `NAME.truth.ply` and
/// `NAME.landmarks.json`. The same bytes every time.
void write_small_collection(const std::filesystem::path& folder);

}  // namespace kigata::datasets
