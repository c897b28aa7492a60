// Cheap passes over a grid narrow the mesh down to suspects, and an exact search runs on those.
#include "host/geometry/rays/crossings.h"

#include <algorithm>
#include <numeric>

#include "host/geometry/rays/crossing_suspects.h"
#include "host/geometry/rays/crossing_sweep.h"
#include "host/geometry/rays/pass_through.h"

namespace kigata {
namespace {

Box box_of(const Triangle<double>& triangle) {
  return Box{triangle[0], triangle[0]}.with(triangle[1]).with(triangle[2]);
}

bool overlap(const Box& a, const Box& b) { return largest(max(a.low, b.low) - min(a.high, b.high)) <= 0; }

}  // namespace

std::vector<TrianglePair> find_crossings(const Mesh& mesh, const CrossingSearchOptions& options) {
  HostBuffer<uint32_t> suspects(mesh.triangle_count());
  std::iota(suspects.begin(), suspects.end(), 0);
  if (!options.flagged.empty()) suspects = triangles_near_flagged(mesh, suspects, options.flagged);
  if (options.deformed_solid) suspects = triangles_in_folds(mesh, suspects);
  return sweep_for_crossings(mesh, suspects, options.flagged);
}

size_t count_crossing_triangles(const Mesh& mesh) {
  std::vector<bool> crosses(mesh.triangle_count(), false);
  for (const auto& [first, second] : find_crossings(mesh)) crosses[first] = crosses[second] = true;
  return static_cast<size_t>(std::count(crosses.begin(), crosses.end(), true));
}

CrossingProbe::CrossingProbe(const Mesh& mesh, size_t first, size_t end)
    : mesh_(mesh), first_(first), end_(end) {
  for (size_t i = first; i < end; ++i) box_ = box_.with(box_of(in_double(mesh.triangle(i))));
}

void CrossingProbe::for_each_nearby(const TriangleIndex& index,
                                    const std::function<void(uint32_t)>& visit) const {
  const Vec3f centre = box_.centre().as<float>();
  float radius = 0;
  for (size_t corner = 3 * first_; corner < 3 * end_; ++corner)
    radius = std::max(radius, length(mesh_.points[mesh_.corners[corner]] - centre));
  constexpr float rounding_margin = 1.001F;
  index.for_each_near(centre, rounding_margin * radius, visit);
}

[[gnu::flatten]] bool CrossingProbe::crosses(size_t other) const {
  const Triangle<double> theirs = in_double(mesh_.triangle(other));
  const Box box = box_of(theirs);
  if (!overlap(box, box_)) return false;
  for (size_t i = first_; i < end_; ++i) {
    const Triangle<double> ours = in_double(mesh_.triangle(i));
    if (i != other && overlap(box, box_of(ours)) && pass_through(ours, theirs)) return true;
  }
  return false;
}

}  // namespace kigata
