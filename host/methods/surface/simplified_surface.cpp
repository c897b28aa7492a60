// Where crossings are forbidden, each step keeps the surface free of them: extraction makes none, and
// smoothing, simplifying and swelling each take back their own. The result is then searched once more, in
// full.
#include "host/methods/surface/simplified_surface.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "host/geometry/mesh/weld.h"
#include "host/geometry/rays/crossings.h"
#include "host/methods/simplify/untangle.h"
#include "host/methods/surface/extract.h"
#include "host/methods/surface/simplify_in_windows.h"
#include "host/methods/surface/smooth.h"
#include "host/methods/surface/smooth_stream.h"
#include "host/methods/surface/surface_layers.h"
#include "host/methods/walls/uncross.h"
#include "kernels/core/huge_pages.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Returns how far the surface must swell to have its volume again, in millimetres.
float smooth_into(WindowSimplifier& simplifier, const Level& level, int rounds, bool undoes_crossings,
                  Job& job) {
  // A piece is the step in which a window fills, so it must be a small part of the least one.
  constexpr uint64_t bytes_per_piece_triangle = 2048;
  const Geometry& geometry = level.volume->geometry();
  const SmoothedTotals totals = smooth_stream(
      surface_stream(level, job), geometry,
      {rounds, undoes_crossings,
       std::min<uint64_t>(StreamSmoothing{}.piece_triangles / 2, job.memory / bytes_per_piece_triangle)},
      job, [&](MeshPiece piece) { simplifier.add(std::move(piece)); });
  const double missing = level.mask_volume.value_or(totals.before.volume) - totals.after.volume;
  const float most = voxel_smoothing(geometry, rounds).most_swell;
  return std::clamp(static_cast<float>(missing / totals.after.area), -most, most);
}

void extract_into(WindowSimplifier& simplifier, const Level& level, Job& job) {
  LayerCutter cutter(level.volume->geometry());
  surface_stream(level, job)([&](const MeshPiece& piece) {
    cutter.cut(piece, [&](SurfaceLayer layer) { simplifier.add(std::move(layer.piece)); });
  });
}

Points swollen(const Mesh& mesh, float distance) {
  Points points = vertex_normals(mesh);
  parallel_for(points.size(), [&](size_t i) { points.set(i, mesh.points[i] + points[i] * distance); });
  return points;
}

}  // namespace

Mesh simplified_surface(const Level& level, std::optional<int> smoothing_rounds, const SimplifyGoal& goal,
                        Job& job) {
  const MemoryRecycling recycling;
  WindowSimplifier simplifier(goal, level.volume->geometry(), job);
  simplifier.require_room_for(level);
  float swell = 0;
  if (smoothing_rounds) {
    swell = smooth_into(simplifier, level, *smoothing_rounds, goal.avoids_crossings, job);
  } else {
    extract_into(simplifier, level, job);
  }
  Mesh mesh = simplifier.finish(std::abs(swell));

  const Feedback::Timer timer(job.feedback, "simplify");
  const Points unswollen =
      swell != 0 ? std::exchange(mesh.points, swollen(mesh, swell)) : mesh.points.clone();
  separate_coincident_vertices(mesh);
  if (!goal.avoids_crossings) return mesh;
  if (const std::vector<TrianglePair> pairs = find_crossings(mesh); !pairs.empty()) {
    undo_crossings(mesh, unswollen, pairs);
    separate_coincident_vertices(mesh);
    untangle(mesh, goal.error.value_or(INFINITY) / 2, job.feedback);
  }
  return mesh;
}

}  // namespace kigata
