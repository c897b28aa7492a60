// Finds where a solid is too thin, for `Solids::thicken`.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Points midway between the two faces of every place where a closed mesh is thinner than `wall`, at most
/// about `spacing` apart. Each is a triangle with no size.
Mesh middles_of_thin_walls(const Mesh& mesh, double wall, double spacing);

}  // namespace kigata
