// Cheap passes over a grid narrow the mesh down to suspects, and an exact search runs on those.
#include "host/geometry/rays/crossings.h"

#include <algorithm>
#include <numeric>

#include "host/geometry/rays/crossing_suspects.h"
#include "host/geometry/rays/crossing_sweep.h"

namespace kigata {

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

}  // namespace kigata
