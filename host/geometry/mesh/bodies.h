// A mesh's parts are of two kinds. Labels and printed objects are each a solid. The materials of a GLB file
// and the groups of an OBJ file are patches that only together enclose one. Work on solids must not part
// those.
#pragma once

#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Like `split_parts`, except that parts which meet along their open borders stay in one mesh, welded, and
/// with those parts. Closed parts stay separate even where they touch.
std::vector<Mesh> split_bodies(const Mesh& mesh);

}  // namespace kigata
