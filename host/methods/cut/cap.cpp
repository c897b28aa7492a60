// The loops are projected along the axis nearest the normal, and each hole is given to the smallest outline
// that encloses it. Each hole is joined to its outline by a seam, and the resulting polygon is cut into ears,
// as in Eberly, "Triangulation by Ear Clipping". If those triangles would use an edge twice in one direction,
// each loop gets a fan around a new vertex instead, which always closes the mesh.
#include "host/methods/cut/cap.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "host/geometry/mesh/triangulate.h"

namespace kigata {
namespace {

struct PlanarVertex {
  double x, y;
  uint32_t vertex;
};

using Ring = std::vector<PlanarVertex>;

double left_of(const PlanarVertex& a, const PlanarVertex& b, const PlanarVertex& point) {
  return (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);
}

/// Projects a loop. The ring starts at its vertex of greatest x.
Ring ring_of(const Points& points, const Loop& loop, Vec3d normal) {
  const Vec3d weight = abs(normal);
  const int axis = weight.x > weight.y && weight.x > weight.z ? 0 : (weight.y > weight.z ? 1 : 2);
  Ring ring;
  for (const uint32_t vertex : loop) {
    ring.push_back({points[vertex][(axis + 1) % 3],
                    std::copysign(1.0, normal[axis]) * points[vertex][(axis + 2) % 3], vertex});
  }
  std::ranges::rotate(ring, std::ranges::max_element(ring, {}, &PlanarVertex::x));
  return ring;
}

double area_of(const Ring& ring) {
  double area = 0;
  for (size_t i = 2; i < ring.size(); ++i) area += left_of(ring[0], ring[i - 1], ring[i]) / 2;
  return area;
}

bool encloses(const Ring& ring, const PlanarVertex& point) {
  bool is_inside = false;
  for (size_t i = 0, last = ring.size() - 1; i < ring.size(); last = i++) {
    const bool rises = ring[i].y > point.y;
    if (rises != (ring[last].y > point.y) && rises == (left_of(ring[last], ring[i], point) > 0))
      is_inside = !is_inside;
  }
  return is_inside;
}

/// Whether a straight line from corner `at` to `point` starts inside the ring and meets none of its sides.
bool can_see(const Ring& ring, size_t at, const PlanarVertex& point) {
  const PlanarVertex& corner = ring[at];
  const PlanarVertex& before = ring[(at + ring.size() - 1) % ring.size()];
  const PlanarVertex& after = ring[(at + 1) % ring.size()];
  const bool clears_before = left_of(before, corner, point) > 0;
  const bool clears_after = left_of(corner, after, point) > 0;
  if (!(left_of(before, corner, after) > 0 ? clears_before && clears_after : clears_before || clears_after))
    return false;
  for (size_t i = 0, last = ring.size() - 1; i < ring.size(); last = i++) {
    if (ring[i].vertex == corner.vertex || ring[last].vertex == corner.vertex) continue;
    if (left_of(corner, point, ring[last]) * left_of(corner, point, ring[i]) <= 0 &&
        left_of(ring[last], ring[i], corner) * left_of(ring[last], ring[i], point) < 0) {
      return false;
    }
  }
  return true;
}

/// Holes must come in falling order of x, so that none of those still to come lies in a seam's way.
void join_hole(Ring& outline, const Ring& hole) {
  const PlanarVertex& tip = hole[0];
  std::vector<std::pair<double, size_t>> nearest;
  for (size_t i = 0; i < outline.size(); ++i) {
    if (outline[i].x > tip.x) nearest.emplace_back(std::hypot(outline[i].x - tip.x, outline[i].y - tip.y), i);
  }
  std::ranges::sort(nearest);
  const auto seen =
      std::ranges::find_if(nearest, [&](const auto& corner) { return can_see(outline, corner.second, tip); });
  const size_t at = seen == nearest.end() ? 0 : seen->second;
  Ring detour = hole;
  detour.insert(detour.end(), {tip, outline[at]});
  outline.insert(outline.begin() + static_cast<ptrdiff_t>(at) + 1, detour.begin(), detour.end());
}

/// For each outline: itself, then the holes that it is the smallest to enclose. A stray hole stands alone.
std::vector<std::vector<Ring>> group_rings(std::vector<Ring> rings) {
  std::ranges::stable_sort(rings, std::greater(), [](const Ring& ring) { return ring[0].x; });
  std::vector<std::vector<Ring>> groups;
  std::vector<double> areas;
  for (Ring& ring : rings) {
    const double area = area_of(ring);
    size_t owner = groups.size();
    for (size_t i = 0; area < 0 && i < groups.size(); ++i) {
      if (areas[i] > -area && (owner == groups.size() || areas[i] < areas[owner]) &&
          encloses(groups[i][0], ring[0]))
        owner = i;
    }
    if (owner == groups.size()) {
      groups.emplace_back();
      areas.push_back(area);
    }
    groups[owner].push_back(std::move(ring));
  }
  return groups;
}

/// Triangulates an outline with its holes. Returns nothing if the triangles would not be a manifold.
std::vector<uint32_t> ears_of(const Points& points, const std::vector<Ring>& group) {
  Ring outline = group[0];
  for (const Ring& hole : std::span(group).subspan(1)) join_hole(outline, hole);
  Loop polygon(outline.size());
  std::ranges::transform(outline, polygon.begin(), &PlanarVertex::vertex);
  std::vector<uint32_t> corners(3 * (polygon.size() - 2));
  triangulate_polygon(points, polygon, corners, SIZE_MAX);

  std::set<std::pair<uint32_t, uint32_t>> edges;
  for (const Ring& ring : group) {
    for (size_t i = 0; i < ring.size(); ++i)
      edges.emplace(ring[(i + 1) % ring.size()].vertex, ring[i].vertex);
  }
  for (uint32_t i = 0; i < corners.size(); ++i) {
    if (corners[i] == corners[next_corner(i)] || !edges.emplace(corners[i], corners[next_corner(i)]).second)
      return {};
  }
  return corners;
}

void add_fan(const Points& points, const Ring& ring, std::vector<uint32_t>& corners,
             std::vector<Vec3f>& extra) {
  const auto hub = static_cast<uint32_t>(points.size() + extra.size());
  Vec3d sum{};
  for (size_t i = 0; i < ring.size(); ++i) {
    sum += points[ring[i].vertex].as<double>();
    corners.insert(corners.end(), {hub, ring[i].vertex, ring[(i + 1) % ring.size()].vertex});
  }
  extra.push_back((sum / static_cast<double>(ring.size())).as<float>());
}

}  // namespace

std::vector<uint32_t> cap_loops(const Points& points, const std::vector<Loop>& loops, Vec3d normal,
                                std::vector<Vec3f>& extra) {
  std::vector<Ring> rings(loops.size());
  std::ranges::transform(loops, rings.begin(),
                         [&](const Loop& loop) { return ring_of(points, loop, normal); });
  std::vector<uint32_t> corners;
  for (const std::vector<Ring>& group : group_rings(std::move(rings))) {
    const std::vector<uint32_t> ears = ears_of(points, group);
    corners.insert(corners.end(), ears.begin(), ears.end());
    for (size_t i = 0; ears.empty() && i < group.size(); ++i) add_fan(points, group[i], corners, extra);
  }
  return corners;
}

}  // namespace kigata
