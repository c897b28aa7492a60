// Drives the polygonizer over a volume. Slabs give the same vertices and triangles, in the same order, as
// the whole volume would.
#pragma once

#include "host/geometry/mesh/mesh_stream.h"
#include "host/methods/surface/level.h"

namespace kigata {

/// What is known of a surface that was never held whole.
struct SurfaceTotals {
  uint64_t vertices = 0;
  uint64_t triangles = 0;
  Measures measures;
};

/// Hands the surface to `sink` slab by slab, within the job's memory, whatever the size of the volume or its
/// surface. Throws InputError for an empty surface.
SurfaceTotals stream_surface(const Level& level, Job& job, const PieceSink& sink);

/// The same pieces, in less time because they are not measured. `job` must outlive the stream.
MeshStream surface_stream(Level level, Job& job);

/// What needs the whole volume at once.
struct WholeSurfaceOptions {
  bool polygons = false;  ///< Also give the native faces of three to seven sides.
  bool relax = false;     ///< Apply the relaxation of Nagae, Agui and Nagahashi.
};

/// The whole surface, with its `space` not yet set. Throws InputError if it is empty or exceeds the job's
/// memory, which for a large volume it tells from a sample of slices.
Mesh extract_surface(const Level& level, WholeSurfaceOptions options, Job& job);

}  // namespace kigata
