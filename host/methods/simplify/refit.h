#pragma once

#include <span>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Moves the vertices of a simplified mesh so that its mean distance from `samples` points on the original
/// falls. No triangle turns over. Vertices on borders and other defects stay.
void refit(Mesh& mesh, const Mesh& original, size_t samples);

}  // namespace kigata
