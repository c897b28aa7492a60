// Takes back as much of a smoothing as is needed for no triangle to pass through another.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Moves the vertices of crossing triangles back towards `before`, step by step, until none cross that have
/// moved. So if the mesh had no crossings with the points `before`, it has none afterwards. The points are
/// written in place.
void undo_crossings(Mesh& mesh, const Points& before);

}  // namespace kigata
