#include "host/methods/clean/clean_up.h"

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/parts.h"
#include "host/methods/cut/clip.h"
#include "host/methods/solids/solids.h"

namespace kigata {
namespace {

Mesh clean_part(Mesh mesh, const CleanUp& steps, Job& job) {
  const auto step = [&](bool is_wanted, const char* name, const auto& change) {
    if (!is_wanted || mesh.corners.empty()) return;
    const Feedback::Timer timer(job.feedback, name);
    job.feedback.progress("Cleaning", 0);
    mesh = change();
  };
  Solids solids(steps.voxel, job);
  step(steps.crop.has_value(), "crop", [&] { return crop(mesh, *steps.crop); });
  step(steps.pieces.changes_anything(), "pieces", [&] { return select_pieces(mesh, steps.pieces); });
  step(steps.close_gaps.has_value(), "close", [&] { return solids.close_gaps(mesh, *steps.close_gaps); });
  step(steps.min_wall.has_value(), "thicken", [&] { return solids.thicken(mesh, *steps.min_wall); });
  // Those two can seal new cavities.
  step((steps.close_gaps || steps.min_wall) && steps.pieces.changes_anything(), "pieces",
       [&] { return select_pieces(mesh, steps.pieces); });
  return mesh;
}

}  // namespace

Mesh clean_up(const Mesh& mesh, const CleanUp& steps, Job& job) {
  Mesh result = change_each_part(mesh, [&](Mesh part) { return clean_part(std::move(part), steps, job); });
  if (!result.corners.empty()) return result;
  const Box box = bounding_box(mesh.points);
  const Vec3d low = mesh.origin + box.low;
  const Vec3d high = mesh.origin + box.high;
  throw InputError(
      "nothing is left of a surface of {:.3g} ml from {:.1f},{:.1f},{:.1f} to {:.1f},{:.1f},{:.1f}. Check "
      "--crop and --drop-below.",
      measure(mesh).volume / 1000, low.x, low.y, low.z, high.x, high.y, high.z);
}

}  // namespace kigata
