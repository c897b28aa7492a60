#pragma once

#include "pipeline/core/data.h"

namespace kigata {

/// A mesh's polygons, or a cage fitted to a lattice.
Cage take_cage(Data data, Context& context);

}  // namespace kigata
