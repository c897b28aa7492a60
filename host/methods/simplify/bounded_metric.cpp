// The shares of the error in this file were chosen by trial, on bones from several CTs. They trade triangles
// against the time of undoing, and have no bearing on the bound itself.
#include "host/methods/simplify/bounded_metric.h"

#include "host/methods/simplify/cover_walk.h"

namespace kigata {
namespace {

/// How far a vertex may be from its planes, as a root mean square. The worst point is about twice as far.
constexpr float planes_share = 0.6F;

/// How far it may be from the original.
constexpr float tether_share = 0.5F;

/// A vertex that is nearer than this to its planes is well within its tether.
constexpr float safe_share = 0.25F;

QuadricOptions within(float error, QuadricOptions options) {
  options.most_distance = planes_share * error;
  return options;
}

}  // namespace

BoundedMetric::BoundedMetric(const CollapseMesh& mesh, const LinkedMesh& original, float error,
                             QuadricOptions options)
    : QuadricMetric(mesh, within(error, options)),
      original_(CollapseMesh::view_of(original)),
      error_(error) {}

/// Keeping the volume lifts the vertices of a curved part three times as far as it sinks the triangles'
/// middles. Holding them back shares the error out more evenly.
Vec3f BoundedMetric::best_position(const CollapseMesh& mesh, const StarShape& shape) const {
  const Quadric planes = of_both_ends(mesh, shape.star().edge, shape.middle());
  const Vec3f best = shape.best_position(planes);
  const float safe = safe_share * error_;
  if (planes.at(best - shape.middle()) <= safe * safe * planes.weight()) return best;
  const float tether = tether_share * error_;
  CoverWalk walk(original_, tether, 1);
  walk.go_to(shape.star().edge / 3);
  walk.approach(best);
  const Vec3f foot = walk.nearest_to(best);
  return length(best - foot) <= tether ? best : foot + normalized(best - foot) * tether;
}

}  // namespace kigata
