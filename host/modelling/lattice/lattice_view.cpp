#include "host/modelling/lattice/lattice_view.h"

#include <algorithm>

#include "host/geometry/cage/topology.h"
#include "host/geometry/primitives/directions.h"
#include "host/modelling/lattice/rounding.h"

namespace kigata {
namespace {

/// An open four-sided prism round each segment of the curves. They overlap a little, so bends show no gap.
Mesh wires_along(const std::vector<std::vector<Vec3d>>& curves, double radius, Part part, Vec3d origin) {
  std::vector<Vec3d> points;
  std::vector<uint32_t> corners;
  for (const std::vector<Vec3d>& curve : curves) {
    for (size_t i = 1; i < curve.size(); ++i) {
      const Vec3d along = normalized(curve[i] - curve[i - 1]);
      const auto first = static_cast<uint32_t>(points.size());
      Vec3d radial = perpendicular(along) * radius;
      for (uint32_t side = 0; side < 8; side += 2, radial = cross(along, radial)) {
        points.insert(points.end(), {curve[i - 1] + radial - along * (radius / 2),
                                     curve[i] + radial + along * (radius / 2)});
        for (const uint32_t step : {0U, 2U, 1U, 1U, 2U, 3U}) corners.push_back(first + (side + step) % 8);
      }
    }
  }
  return {.points = points_from(points, origin),
          .corners = HostBuffer<uint32_t>(std::span<const uint32_t>(corners)),
          .origin = origin,
          .parts = {std::move(part)}};
}

}  // namespace

Mesh lattice_view(const Lattice& lattice) {
  const CageTopology topology(lattice.cage);
  const std::vector<PatchSide> sides = round_edges(lattice.cage, topology);
  std::vector<std::vector<Vec3d>> curves;
  for (uint32_t edge = 0; edge < sides.size(); ++edge) {
    if (!topology.leads(edge)) continue;
    curves.emplace_back();
    for (int step = 0; step <= 6; ++step) curves.back().push_back(point_on(sides[edge].curve, step / 6.0));
  }
  std::vector<Mesh> parts;
  parts.push_back(tessellate(lattice, sides.size() < 3000 ? 12 : default_segments));
  parts[0].parts.resize(1);
  const Vec3d origin = parts[0].origin;
  const double thinness = std::clamp(22 * std::sqrt(sides.size()), 900.0, 2200.0);
  const double radius = bounding_box(parts[0].points).diagonal() / thinness;
  parts.push_back(wires_along(curves, radius, {"", Colour{130, 122, 110}}, origin));
  for (int64_t number = 0; const FeatureLine& line : lattice.lines)
    parts.push_back(
        wires_along(curves_of(lattice, line), 5 * radius, {line.name, distinct_colour(++number)}, origin));
  return join(std::move(parts));
}

}  // namespace kigata
