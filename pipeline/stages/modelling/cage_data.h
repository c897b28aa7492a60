// The input of the stages that work on a subdivision cage.
#pragma once

#include "pipeline/core/data.h"

namespace kigata {

/// A mesh's polygons as a cage; or, for a lattice, a cage that is fitted to its surface, with the fit's error
/// added to the report. Throws InputError for other data, and for a mesh that is no manifold.
Cage take_cage(Data data, Context& context);

}  // namespace kigata
