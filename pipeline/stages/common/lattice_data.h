// What the stages that work on lattices read and report.
#pragma once

#include "host/geometry/distance/surface_distance.h"
#include "host/modelling/strokes/features.h"
#include "pipeline/core/option.h"

namespace kigata {

/// One stroke or box, a list of them, or a bare list of points. docs/lattices.md has the keys.
Features parse_features(const Json& given, StrokeMode usual_mode);

void report_lattice(const Lattice& lattice, Json& report);

/// In millimetres and in per cent of `diagonal`.
Json describe_distances(const Distances& distances, double diagonal);

}  // namespace kigata
