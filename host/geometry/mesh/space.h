// LPS and RAS, the two conventions for patient coordinates. Each is the other turned half-way round z.
#pragma once

#include <string_view>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// The same surface of the patient, in the coordinates of `space`. If either `space` or the mesh's own is
/// unknown, the two are taken to agree, and the mesh comes back as it is.
Mesh in_space(Mesh mesh, Space space);

/// "SPACE=LPS" or "SPACE=RAS", as 3D Slicer marks its files; empty for an unknown space.
std::string_view space_mark(Space space);

/// The space whose mark is somewhere in `comment`.
Space space_named_in(std::string_view comment);

}  // namespace kigata
