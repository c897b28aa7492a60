// What the stages that work on lattices share: reading strokes from JSON, and reporting lattices and their
// errors.
#pragma once

#include "host/geometry/distance/surface_distance.h"
#include "host/modelling/strokes/features.h"
#include "pipeline/core/option.h"

namespace kigata {

/// Parses one stroke or box, a list of them, or a bare list of points; docs/lattices.md has the keys. A
/// stroke that names no mode gets `usual_mode`. Throws an InputError that says which feature is at fault.
Features parse_features(const Json& given, StrokeMode usual_mode);

/// Adds the lattice's counts, and its feature lines if it has any, to `report`.
void report_lattice(const Lattice& lattice, Json& report);

/// The mean, RMS and greatest distance as report fields, in millimetres and in per cent of `diagonal`.
Json describe_distances(const Distances& distances, double diagonal);

}  // namespace kigata
