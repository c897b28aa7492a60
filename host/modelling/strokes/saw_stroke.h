// Cutting a model along a line drawn on it: section 3.2 of Takebe, "Modeling Lattice with Tablet Interface".
#pragma once

#include "host/methods/cut/saw.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// Closes the stroke, makes a loop of the mesh's edges follow it, and cuts there as `saw_along_loop` does.
/// Throws InputError if the stroke crosses itself or encloses nothing.
CutMesh saw_along_line(const LinkedMesh& linked, PenStroke line, double width, Feedback& feedback);

/// The stroke that follows one of a lattice's feature lines. Throws InputError unless that is one closed
/// loop.
PenStroke stroke_along(const Lattice& lattice, const std::string& line_name);

}  // namespace kigata
