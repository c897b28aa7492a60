// Solids that touch, with each wall between two of them stored once. Whatever is done to such a wall is done
// to both solids, so they can neither overlap nor gape.
#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/methods/walls/fans.h"

namespace kigata {

/// The solids on the two sides of a triangle. They are numbered from 1, and 0 is the space round them.
struct alignas(uint32_t) Sides {
  uint16_t inside = 0;
  uint16_t outside = 0;  ///< The triangle faces this one, which has the lower number.

  auto operator<=>(const Sides&) const = default;
};

/// Each solid's triangles form a closed surface with two of them on every edge. It may touch itself at a
/// vertex.
struct Walls {
  Mesh mesh;                 ///< Without parts or colours.
  HostBuffer<Sides> sides;   ///< For each triangle.
  std::vector<Part> solids;  ///< The name and colour of solid 1, 2 and so on.
};

/// Where the vertices of some walls lie. A seam is where walls with different sides meet.
struct WallVertices {
  HostBuffer<Sides> sides;         ///< Those of all its triangles, or zeros on a seam.
  HostBuffer<uint8_t> is_on_seam;  ///< 1 or 0.
  Stars seams;                     ///< Of the vertices on seams.
};

WallVertices locate_vertices(const Walls& walls);

/// How far `separate_solids` moves a copy of a vertex, in millimetres: about a millionth of the largest
/// coordinate.
float parting_distance(const Points& points);

/// A closed, outward 2-manifold for each solid that has a triangle, as the parts of one mesh. Each copy of a
/// shared vertex lies `parting_distance` inside its own solid, so that a reader who welds equal positions
/// does not fuse them. Walls that do not cross give solids that do not; see parting.h and loosen.h.
/// But a copy may sink right through a solid that is thinner than its move. `checks_crossings` looks for
/// that, and holds such copies back.
Mesh separate_solids(const Walls& walls, bool checks_crossings = false);

/// Gives every vertex the colour of its part.
void colour_by_part(Mesh& mesh);

}  // namespace kigata
