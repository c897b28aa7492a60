// Booleans that cut triangles only where two surfaces meet, and leave all the others as they are.
#pragma once

#include <string>

#include "host/base/device/job.h"
#include "host/geometry/mesh/mesh.h"
#include "host/methods/solids/boolean.h"

namespace kigata {

struct ExactBoolean {
  Mesh mesh;  ///< A closed manifold also after welding, or empty if nothing is left.
  std::string
      obstacle;  ///< If there is no result: which mesh is not sound, and why. Level sets take any mesh.
};

/// Combines two solids in one space. Parts that are each a solid, such as labels, may touch or overlap: a
/// union merges them, and otherwise each of the first mesh's is cut by itself. Colours and parts are kept.
///
/// Throws InputError if the work needs more than the job's memory, or if floats cannot hold the union.
ExactBoolean combine_exactly(const Mesh& first, Boolean operation, const Mesh& second, const Job& job);

}  // namespace kigata
