#include "host/limbs/sheet/fit_meshes.h"

#include "host/geometry/mesh/weld.h"
#include "host/render/drawing/colour_scale.h"

namespace kigata::limbs {

Mesh fit_in_scan_coordinates(const FittedBody& body) {
  const BodyFrame& frame = body.anatomy.frame;
  Mesh mesh = share(body.mesh);
  // Beyond 100 m, floats are coarser than a hundredth of a millimetre.
  mesh.origin = length(frame.in_scan.origin) * frame.unit_mm > 1e5 ? frame.in_scan.origin : Vec3d{};
  mesh.points = Points::with_size(body.mesh.points.size());
  for (size_t i = 0; i < mesh.points.size(); ++i)
    mesh.points.set(i, (frame.to_scan(body.mesh.position(i)) - mesh.origin).as<float>());
  separate_coincident_vertices(mesh);
  return mesh;
}

Mesh fit_coloured_by_residual(const FittedBody& body, const Tape& tape) {
  const std::vector<std::optional<float>> residuals = tape.residuals(body.mesh.points);
  std::vector<float> distances(residuals.size());
  std::ranges::transform(residuals, distances.begin(),
                         [](std::optional<float> residual) { return residual.value_or(0); });
  Mesh mesh = share(body.mesh);
  mesh.colours = colour_distances(distances, 1).colours;
  for (size_t i = 0; i < residuals.size(); ++i) mesh.colours[i] = residuals[i] ? mesh.colours[i] : grey;
  separate_coincident_vertices(mesh);
  return mesh;
}

}  // namespace kigata::limbs
