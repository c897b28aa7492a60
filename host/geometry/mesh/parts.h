// Operations on whole surfaces: changing the parts of a mesh one by one, reversing a surface, and joining
// two.
#pragma once

#include <functional>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Puts each part of a mesh through `change`, and joins the results under the parts' names and colours. A
/// part that comes back empty is dropped. Parts that only together form a surface go through as one: see
/// bodies.h.
Mesh change_each_part(const Mesh& mesh, const std::function<Mesh(Mesh)>& change);

/// The same triangles, facing the other way.
Mesh turned_inside_out(const Mesh& mesh);

/// Returns two surfaces as one mesh, without parts or colours. They must have the same origin.
Mesh join_surfaces(const Mesh& first, const Mesh& second);

}  // namespace kigata
