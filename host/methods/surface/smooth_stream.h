// Smooths a volume's surface as it is extracted, holding only a window of its layers: about 22, for 30
// rounds. Without `undoes_crossings` the points are those that `smooth_voxel_surface` gives before its last
// swelling.
#pragma once

#include <cstddef>
#include <cstdint>

#include "host/base/device/job.h"
#include "host/geometry/mesh/mesh_stream.h"
#include "host/geometry/volume/geometry.h"
#include "host/methods/surface/extract.h"
#include "host/methods/surface/level.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

struct StreamSmoothing {
  int rounds = SmoothingOptions{}.rounds;  ///< At least 1.
  /// Takes back moves, as `undo_crossings` does, where triangles cross, within a piece or between pieces. The
  /// search is that of a `deformed_solid`, so a guarantee needs an exact one afterwards.
  bool undoes_crossings = false;
  /// A piece ends with the first layer that brings it to this many triangles.
  size_t piece_triangles = size_t{1} << 18;
  float swell = 0;  ///< A last move of every vertex along its normal, in millimetres.
  /// Does what `separate_coincident_vertices` does, for pieces that go to a file as they are.
  bool separates_vertices = false;
};

struct SmoothedTotals {
  uint64_t vertices = 0;
  uint64_t triangles = 0;
  Measures before, after;
  /// Pairs that could not be undone, because that would have moved a vertex that was already handed on.
  size_t crossings_left = 0;
};

/// Smooths `surface`, which `stream_surface` makes of a volume with this geometry, and hands it to `sink` on
/// the calling thread, in pieces that end at slices. They depend neither on the number of threads nor on
/// where the pieces of `surface` end. Throws InputError if the window does not fit in the job's memory.
SmoothedTotals smooth_stream(const MeshStream& surface, const Geometry& geometry, const StreamSmoothing& how,
                             Job& job, const PieceSink& sink);

/// As `stream_surface`, but smoothed and swollen as by `smooth_voxel_surface`. The volume is read two or
/// three times, since the swelling depends on the whole surface.
SurfaceTotals stream_smooth_surface(const Level& level, int rounds, Job& job, const PieceSink& sink);

}  // namespace kigata
