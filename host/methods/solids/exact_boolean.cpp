#include "host/methods/solids/exact_boolean.h"

#include <algorithm>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/process/module.h"
#include "host/geometry/mesh/bodies.h"
#include "host/geometry/mesh/weld.h"
#include "host/methods/solids/boolean_module.h"
#include "host/methods/solids/cut_surface.h"
#include "host/methods/solids/long_triangles.h"
#include "host/methods/solids/soundness.h"

namespace kigata {
namespace {

struct SoundBodies {
  std::vector<Mesh> bodies;
  std::string fault;
};

/// The mesh's bodies if each is a solid, and otherwise the whole mesh, since one part may be another's
/// cavity.
SoundBodies sound_bodies(const Mesh& mesh) {
  std::vector<Mesh> bodies = split_bodies(mesh);
  const auto make_sound = [](Mesh& body) {
    Soundness found = examine_solid(body);
    body = std::move(found.solid);
    return found.fault.empty() && !found.was_inside_out;
  };
  if (bodies.size() > 1 && std::ranges::all_of(bodies, make_sound)) return {std::move(bodies), ""};
  Soundness whole = examine_solid(mesh);
  bodies.clear();
  bodies.push_back(std::move(whole.solid));
  return {std::move(bodies), std::move(whole.fault)};
}

Mesh combined(const Mesh& first, Boolean operation, const Mesh& second) {
  // Rounding to floats could turn over a sliver that is thinner than this. The cut lies on the first mesh.
  const double tolerance = 4 * coordinate_rounding(first);
  const auto first_count = static_cast<uint32_t>(first.triangle_count());
  const BooleanSurface surface = load_module<BooleanModule>().combine(
      with_long_triangles_divided(first, second, first.origin, 0), operation,
      with_long_triangles_divided(second, first, first.origin, first_count), tolerance);
  return mesh_of_cut_surface(surface, first, operation, second);
}

/// By halves, so that no body goes through more than a few unions.
Mesh union_of(std::span<const Mesh> bodies) {
  if (bodies.size() == 1) return share(bodies[0]);
  const size_t half = bodies.size() / 2;
  return combined(union_of(bodies.first(half)), Boolean::unite, union_of(bodies.subspan(half)));
}

void require_memory_for(size_t triangles, const Job& job) {
  constexpr uint64_t bytes_per_triangle = 600;  // The measured peak, rounded up.
  if (triangles * bytes_per_triangle <= job.memory) return;
  throw InputError(
      "an exact boolean of {} triangles needs about {} of memory, and the limit is {}. Simplify the meshes, "
      "or "
      "give --voxel to resample them.",
      triangles, describe_byte_count(triangles * bytes_per_triangle), describe_byte_count(job.memory));
}

/// A union has one origin, the first mesh's. Far from there, floats would lose the second's shape.
void require_common_origin(const Mesh& first, const Mesh& second) {
  constexpr double most_rounding_in_diagonals = 1e-4;
  const double apart = largest(abs(second.origin - first.origin));
  const Box box = bounding_box(second.points);
  const double distance = largest(abs(box.centre() + second.origin - first.origin));
  if (apart > 0 &&
      distance * std::numeric_limits<float>::epsilon() > most_rounding_in_diagonals * box.diagonal()) {
    throw InputError("the second mesh is {:.3g} mm away, too far for one mesh to hold both. Move it nearer.",
                     distance);
  }
}

}  // namespace

ExactBoolean combine_exactly(const Mesh& first, Boolean operation, const Mesh& second, const Job& job) {
  const SoundBodies left = sound_bodies(first);
  if (!left.fault.empty()) return {.obstacle = "the first mesh " + left.fault};
  const SoundBodies right = sound_bodies(second);
  if (!right.fault.empty()) return {.obstacle = "the second mesh " + right.fault};
  require_memory_for(first.triangle_count() + second.triangle_count(), job);
  if (operation == Boolean::unite) require_common_origin(first, second);

  const Mesh other = union_of(right.bodies);
  if (operation == Boolean::unite) return {.mesh = combined(union_of(left.bodies), operation, other)};
  std::vector<Mesh> results;
  for (const Mesh& body : left.bodies) {
    if (Mesh result = combined(body, operation, other); !result.corners.empty())
      results.push_back(std::move(result));
  }
  if (std::ranges::any_of(results, [](const Mesh& result) { return result.colours.empty(); })) {
    for (Mesh& result : results) result.colours = {};
  }
  Mesh whole = join(std::move(results));
  if (left.bodies.size() > 1) separate_coincident_vertices(whole);
  return {.mesh = std::move(whole)};
}

}  // namespace kigata
