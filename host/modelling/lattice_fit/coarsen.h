// Reduces a dense mesh with features to the triangles of a lattice's cage.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// Which surface the error of an edge collapse is measured on.
enum class CollapseError : uint8_t {
  flat,              ///< The triangles themselves.
  rounded,           ///< The surface that rounding would give them.
  rounded_and_even,  ///< That surface, with a small charge for length that keeps triangles alike.
};

/// Collapses edges until `vertices` are left, or no more can go. Feature lines stay chains of edges with the
/// same ends and crossings, and locked vertices stay. The result has the weights and locks of the vertices
/// that are left.
MarkedMesh coarsen(const MarkedMesh& marked, size_t vertices, CollapseError error_kind,
                   const Feedback& feedback);

/// Flips edges to make triangles more nearly equilateral, where the surface is almost flat and no feature
/// line runs.
void flip_to_even_angles(MarkedMesh& marked);

/// Both directions of every edge of every line, sorted.
std::vector<VertexPair> line_edges(const MarkedMesh& marked);

}  // namespace kigata
