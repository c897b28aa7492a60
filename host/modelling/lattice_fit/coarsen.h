#pragma once

#include "host/base/feedback/feedback.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// What the error of a collapse is measured on.
enum class Measured : uint8_t { flat, rounded, rounded_and_even };

/// Collapses edges until `vertices` are left, or none can go. Lines stay chains of edges with the same ends
/// and crossings, and locked vertices stay. Weights and locks follow.
MarkedMesh coarsen(const MarkedMesh& marked, size_t vertices, Measured measured, const Feedback& feedback);

/// Flips edges towards even angles, where that hardly changes the shape and no line runs.
void even_out(MarkedMesh& marked);

/// Both directions of every edge of every line, sorted.
std::vector<VertexPair> line_edges(const MarkedMesh& marked);

}  // namespace kigata
