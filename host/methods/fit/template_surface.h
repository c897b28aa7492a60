// The part of a template that a scanner could see, as one surface of unit area. The fit works on this, so its
// constants hold for a template of any size and unit.
#pragma once

#include <cstdint>
#include <vector>

#include "host/geometry/mesh/half_edges.h"
#include "host/methods/align/similarity.h"

namespace kigata {

struct TemplateSurface {
  static constexpr uint32_t passenger = UINT32_MAX;

  /// Welded, facing outwards, and without the pieces that are hidden or tiny, such as teeth and eyelashes.
  Mesh mesh;
  HalfEdges edges;
  /// For each vertex: its share of the area, or zero if the rest of the template hides it.
  std::vector<float> exposed_areas;

  Similarity from_template;  ///< From the coordinates of the template's `points`.
  /// For each of the template's vertices: its number in `mesh`, or `passenger` if it is not there.
  std::vector<uint32_t> vertex_of;
};

/// Throws InputError, with the cause, if the mesh cannot serve as a template.
TemplateSurface template_surface(const Mesh& model);

/// The similarity that comes nearest to taking the surface's vertices to `moved`.
Similarity nearest_similarity(const TemplateSurface& surface, const Points& moved);

/// All of the template's vertices, once those of its surface have moved to `moved`. Passengers follow the
/// surface round them.
Points carry_template(const Mesh& model, const TemplateSurface& surface, const Points& moved);

/// A third of the area of each vertex's triangles.
std::vector<float> vertex_areas(const Mesh& mesh);

}  // namespace kigata
