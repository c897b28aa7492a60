#include "host/geometry/mesh/point_search.h"
#include "host/limbs/fit/displacement_system.h"
#include "host/limbs/fit/fit.h"

namespace kigata::limbs {

Mesh fit_by_paper(Mesh mesh, const Cloud& cloud, const FitOptions& options, const Backend& backend) {
  const PointSearch scan(backend, cloud.positions());
  const auto run = [&](std::initializer_list<float> betas) {
    DisplacementSystem system(mesh, half_edges(mesh), false);
    for (const float beta : betas) {
      system.start({.stretch = beta});
      const HostBuffer<Neighbour> nearest = scan.nearest(mesh.points);
      for (uint32_t i = 0; i < nearest.size(); ++i)
        system.pull_vertex(i, cloud.points.at(nearest[i].index).position - mesh.points[i], 1);
      for (const auto& [vertex, place] : options.landmarks)
        system.pull_vertex(vertex, place - mesh.points[vertex], landmark_weight);
      mesh.points = system.moved(mesh.points, {}, backend);
    }
  };
  run({8, 4, 2, 1.5F, 1.2F});
  mesh = subdivide_triangles(mesh, options.scheme);
  run({1, 1, 1, 1});
  return mesh;
}

}  // namespace kigata::limbs
