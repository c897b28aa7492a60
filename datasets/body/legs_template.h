// Makes the template that is fitted to scans of legs.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata::datasets {

/// The default Figure in 4,400 triangles, open at the waist, with its two halves as the parts "left" and
/// "right".
Mesh legs_template();

}  // namespace kigata::datasets
