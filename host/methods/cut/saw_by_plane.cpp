// The kerf is the slab that the saw takes out. The triangles that reach into it are clipped twice, once
// against each of its faces, and both sets of rims are capped; all other triangles are copied. So a cut can
// be limited to one place just by leaving triangles off the kerf's list.
#include <numeric>

#include "host/base/feedback/errors.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/methods/cut/clip.h"
#include "host/methods/cut/saw.h"

namespace kigata {
namespace {

class PlaneSaw {
 public:
  PlaneSaw(const LinkedMesh& linked, Plane plane, double width)
      : mesh_(linked.mesh),
        twins_(linked.edges.twins),
        normals_{plane.normal, -plane.normal},
        heights_{heights_over(mesh_, {plane.normal, plane.height - width / 2}),
                 heights_over(mesh_, {plane.normal, plane.height + width / 2})} {
    for (size_t i = 0; i < mesh_.points.size(); ++i)
      heights_[1][i] = -std::min(heights_[0][i], heights_[1][i]);
    for (uint32_t edge = 0; edge < mesh_.corners.size(); edge += 3) {
      if (meets_kerf(edge) || meets_kerf(edge + 1)) kerf_.push_back(edge / 3);
    }
  }

  /// Keeps only the connected part of the kerf whose outline is nearest to `point`. Triangles are connected
  /// across edges that reach into the slab, and by a cap that joins an outline to its holes.
  void keep_kerf_near(Vec3d point) {
    std::vector<uint32_t> groups(mesh_.triangle_count());
    std::iota(groups.begin(), groups.end(), 0);
    const auto group_of = [&](uint32_t triangle) {
      while (groups[triangle] != triangle) triangle = groups[triangle] = groups[groups[triangle]];
      return triangle;
    };
    const auto unite = [&](uint32_t a, uint32_t b) { groups[group_of(a)] = group_of(b); };
    for (uint32_t edge = 0; edge < mesh_.corners.size(); ++edge) {
      if (meets_kerf(edge)) unite(edge / 3, twins_[edge] / 3);
    }

    std::pair<double, uint32_t> nearest{INFINITY, 0};
    for (size_t side = 0; side < 2; ++side) {
      Clipping clipping = clip_triangles(mesh_.points, corners_of(kerf_), heights_[side]);
      const auto source = [&](uint32_t vertex) {
        return kerf_[clipping.sources[vertex - mesh_.points.size()]];
      };
      const auto at = [&](uint32_t vertex) { return clipping.points[vertex].as<double>(); };
      for (const Loop& rim : clipping.rims) {
        for (size_t i = 0, last = rim.size() - 1; i < rim.size(); last = i++) {
          const double distance = length(nearest_on_segment(point, at(rim[last]), at(rim[i])) - point);
          nearest = std::min(nearest, {distance, source(rim[i])});
        }
      }
      const size_t rim_end = clipping.points.size();
      const std::vector<uint32_t> caps = cap_rims(clipping, normals_[side]);
      for (uint32_t i = 0; i < caps.size(); ++i) {
        if (std::max(caps[i], caps[next_corner(i)]) < rim_end)
          unite(source(caps[i]), source(caps[next_corner(i)]));
      }
    }
    std::erase_if(kerf_, [&](uint32_t triangle) { return group_of(triangle) != group_of(nearest.second); });
  }

  CutMesh cut() const {
    std::vector<uint32_t> others;
    for (uint32_t triangle = 0; triangle < mesh_.triangle_count(); ++triangle) {
      if (!std::ranges::binary_search(kerf_, triangle)) others.push_back(triangle);
    }
    std::vector<uint32_t> corners = corners_of(others);
    std::vector<uint32_t> caps;
    Points points = share(mesh_).points;
    for (size_t side = 0; side < 2; ++side) {
      Clipping clipping = clip_triangles(points, corners_of(kerf_), heights_[side]);
      std::ranges::copy(clipping.corners, std::back_inserter(corners));
      std::ranges::copy(cap_rims(clipping, normals_[side]), std::back_inserter(caps));
      points = std::move(clipping.points);
    }
    const size_t first_cap = corners.size() / 3;
    corners.insert(corners.end(), caps.begin(), caps.end());
    return {{std::move(points), HostBuffer<uint32_t>(std::span<const uint32_t>(corners)), mesh_.origin, 1,
             mesh_.space},
            first_cap};
  }

 private:
  bool meets_kerf(uint32_t edge) const {
    return std::ranges::none_of(heights_, [&](const std::vector<double>& heights) {
      return heights[mesh_.corners[edge]] <= 0 && heights[mesh_.corners[next_corner(edge)]] <= 0;
    });
  }

  std::vector<uint32_t> corners_of(std::span<const uint32_t> triangles) const {
    std::vector<uint32_t> corners(3 * triangles.size());
    for (size_t i = 0; i < corners.size(); ++i)
      corners[i] = mesh_.corners[size_t{3} * triangles[i / 3] + i % 3];
    return corners;
  }

  const Mesh& mesh_;
  const HostBuffer<uint32_t>& twins_;
  std::array<Vec3d, 2> normals_;
  /// For each face of the slab, each vertex's height over it, positive towards the other face.
  std::array<std::vector<double>, 2> heights_;
  std::vector<uint32_t> kerf_;  ///< The triangles that the saw meets, sorted.
};

}  // namespace

CutMesh saw_by_plane(const LinkedMesh& linked, Plane plane, double width, std::optional<Vec3d> near) {
  PlaneSaw saw(linked, plane, width);
  if (near) saw.keep_kerf_near(*near - linked.mesh.origin);
  CutMesh cut = saw.cut();
  if (cut.first_cap == cut.mesh.triangle_count()) {
    const Box box = bounding_box(linked.mesh.points);
    const Vec3d low = linked.mesh.origin + box.low;
    const Vec3d high = linked.mesh.origin + box.high;
    throw InputError(
        "the saw misses the model, or takes all of it. The model lies between {:.5g},{:.5g},{:.5g} and "
        "{:.5g},{:.5g},{:.5g}.",
        low.x, low.y, low.z, high.x, high.y, high.z);
  }
  return cut;
}

}  // namespace kigata
