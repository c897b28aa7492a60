#include "host/geometry/mesh/parts.h"

#include <algorithm>

#include "host/geometry/mesh/bodies.h"
#include "host/geometry/mesh/weld.h"

namespace kigata {

Mesh change_each_part(const Mesh& mesh, const std::function<Mesh(Mesh)>& change) {
  std::vector<Mesh> changed;
  for (const Mesh& part : split_bodies(mesh)) {
    Mesh result = change(share(part));
    if (result.corners.empty()) continue;
    if (part.parts.size() <= 1) result.parts = part.parts;
    // A body of several parts that was made anew has lost the borders between them.
    if (part.parts.size() > 1 && result.parts.empty()) result.parts = {part.parts[0]};
    result.space = part.space;
    const std::optional<Colour> colour = part.parts.empty() ? std::nullopt : part.parts[0].colour;
    if (colour && !part.colours.empty() && result.colours.empty())
      result.colours = HostBuffer<Colour>(result.points.size(), *colour);
    changed.push_back(std::move(result));
  }
  if (std::ranges::any_of(changed, [](const Mesh& part) { return part.colours.empty(); })) {
    for (Mesh& part : changed) part.colours = {};
  }
  Mesh whole = join(std::move(changed));
  if (whole.parts.size() > 1) separate_coincident_vertices(whole);
  return whole;
}

Mesh turned_inside_out(const Mesh& mesh) {
  Mesh turned = share(mesh);
  turned.corners = mesh.corners.clone();
  for (size_t i = 0; i < turned.corners.size(); i += 3) std::swap(turned.corners[i], turned.corners[i + 1]);
  turned.normals = {};
  turned.polygons = {};
  return turned;
}

Mesh join_surfaces(const Mesh& first, const Mesh& second) {
  std::vector<Mesh> both;
  for (const Mesh* mesh : {&first, &second}) {
    both.push_back(share(*mesh));
    both.back().colours = {};
    both.back().parts.clear();
  }
  return join(std::move(both));
}

}  // namespace kigata
