// The two surfaces have the same faces, so the first solve matches their corresponding points. A few rounds
// of closest-point matching then let the samples slide. A subdivision keeps the limit surface and gives about
// four times the vertices, so each further level starts from the fit before it.
#include "host/modelling/sculpt/fit_cage.h"

#include "host/geometry/patches/tessellate.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/geometry/subdivision/subdivision.h"
#include "host/modelling/lattice/rounding.h"
#include "host/modelling/sculpt/cage_solver.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The lattice's surface at its vertices and the middles of its edges and faces, in the order of `refine`.
std::vector<Vec3d> matching_points(const Cage& cage, const CageTopology& topology,
                                   const PatchNetwork& network) {
  std::vector<Vec3d> points(network.vertices.begin(), network.vertices.begin() + std::ssize(cage.points));
  const std::vector<PatchSide> sides = round_edges(cage, topology);
  for (uint32_t edge = 0; edge < sides.size(); ++edge) {
    if (topology.leads(edge)) points.push_back(point_on(sides[edge].curve, 0.5));
  }
  for (size_t face = 0, patch = 0; face < cage.face_count(); ++face) {
    const bool is_quad = cage.face(face).size() == 4;
    points.push_back(network.faces[patch].patch.point(is_quad ? 0.5 : 1, is_quad ? 0.5 : 1));
    patch += is_quad ? 1 : cage.face(face).size();
  }
  return points;
}

/// Moves the cage so that its samples, now at `from`, come nearest to `to`.
void move_samples(Cage& cage, const CageSolver& solver, std::span<const Vec3d> from,
                  std::span<const Vec3d> to) {
  std::array<std::vector<double>, 3> moves;
  parallel_tasks(3, [&](size_t axis) {
    for (size_t i = 0; i < from.size(); ++i) moves[axis].push_back((to[i] - from[i])[static_cast<int>(axis)]);
    moves[axis] = solver.solve(moves[axis]);
  });
  for (size_t i = 0; i < cage.points.size(); ++i) cage.points[i] += {moves[0][i], moves[1][i], moves[2][i]};
}

}  // namespace

FittedCage fit_cage(const Lattice& lattice, double tolerance, int levels) {
  const CageTopology topology(lattice.cage);
  const PatchNetwork network = round_cage(lattice.cage, topology);
  const Mesh target = tessellate(network, network.faces.size() < 2000 ? 16 : default_segments);
  const std::unique_ptr<TriangleIndex> index = index_triangles(target);
  FittedCage fitted{lattice.cage, 0, {}};
  for (Crease& crease : fitted.cage.creases) crease.sharpness = Crease::for_ever;

  for (;; ++fitted.levels_added) {
    Cage& cage = fitted.cage;
    const SampledCage sampled(cage);
    const size_t count = sampled.finer.cage.points.size();
    const CageSolver solver(sampled, std::vector<double>(count, 1e-4), std::vector<double>(count, 1));
    if (fitted.levels_added == 0)
      move_samples(cage, solver, sampled.samples(cage.points), matching_points(cage, topology, network));
    for (int round = 0; round < 4; ++round) {
      const std::vector<Vec3d> samples = sampled.samples(cage.points);
      std::vector<Vec3d> nearest(count);
      parallel_for_heavy(count, [&](size_t i) {
        const Vec3f seen = (samples[i] - target.origin).as<float>();
        nearest[i] =
            target.origin + index->nearest(seen, INFINITY).value_or(NearestPoint{}).point.as<double>();
      });
      move_samples(cage, solver, samples, nearest);
    }
    const Mesh limit = subdivide(cage, cage.face_count() < 2000 ? 4 : 2, true);
    fitted.error = surface_distance(target, with_origin(share(limit), target.origin), 20'000).both;
    if (fitted.error.max <= tolerance || fitted.levels_added >= levels) return fitted;
    cage = refine(cage, CageTopology(cage)).cage;
  }
}

}  // namespace kigata
