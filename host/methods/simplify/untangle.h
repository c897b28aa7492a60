// Keeps the promise of `--no-crossings` where the crossings are not the simplifier's own.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Smooths the mesh locally until no triangle passes through another, and warns if it had to. Returns how far
/// it moved a vertex, which is at most `most_move` millimetres and half a per cent of the mesh's diagonal.
/// Throws InputError if that is not enough. Borders stay.
double untangle(Mesh& mesh, double most_move, Feedback& feedback);

/// Throws InputError if a triangle passes through another.
void require_no_crossings(const Mesh& mesh);

}  // namespace kigata
