// A saw of no width doubles the loop's vertices, and closes both sides with the same membrane. A wider one
// clips away the surface within half its width of the loop, and closes each rim with a membrane of its own.
// Either way the result is closed, but nothing keeps a membrane inside the solid, so that is checked by
// sampling.
#include <fmt/format.h>

#include <set>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/editable_mesh.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/inside.h"
#include "host/methods/cut/clip.h"
#include "host/methods/cut/membrane.h"
#include "host/methods/cut/saw.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Closes every rim with a membrane. With `are_twins`, the second rim is the first backwards, and gets the
/// same one.
CutMesh spanned(const Clipping& open, bool are_twins, const Mesh& original) {
  std::vector<Vec3f> points(open.points.size());
  for (size_t i = 0; i < points.size(); ++i) points[i] = open.points[i];
  std::vector<uint32_t> corners = open.corners;
  Membrane cap;
  for (size_t number = 0; number < open.rims.size(); ++number) {
    Loop rim = open.rims[number];
    if (are_twins && number == 1) {
      std::ranges::reverse(rim);
      std::ranges::reverse(cap.corners);
    } else {
      cap = membrane_in(open.points, rim);
    }
    for (const uint32_t vertex : cap.corners)
      corners.push_back(vertex < rim.size() ? rim[vertex]
                                            : static_cast<uint32_t>(points.size() + vertex - rim.size()));
    points.insert(points.end(), cap.inner.begin(), cap.inner.end());
  }
  return {{points_from(points), HostBuffer<uint32_t>(std::span<const uint32_t>(corners)), original.origin, 1,
           original.space},
          open.corners.size() / 3};
}

/// Opens the surface along the loop, by giving the faces on its left vertices of their own.
Clipping unzipped(const Mesh& mesh, const EditableMesh& fans, const Loop& loop) {
  const size_t old = mesh.points.size();
  Clipping open{
      Points::with_size(old + loop.size()), {mesh.corners.begin(), mesh.corners.end()}, {loop, {}}, {}};
  for (size_t i = 0; i < open.points.size(); ++i)
    open.points.set(i, mesh.points[i < old ? i : loop[i - old]]);
  for (size_t i = 0, last = loop.size() - 1; i < loop.size(); last = i++) {
    const std::vector<uint32_t> fan = fans.fan(loop[i]);
    uint32_t corner =
        *std::ranges::find(fan, loop[(i + 1) % loop.size()], [&](uint32_t c) { return fans.to(c); });
    for (; fans.to(corner) != loop[last]; corner = fans.turn(corner))
      open.corners[corner] = static_cast<uint32_t>(old + i);
    open.rims[1].push_back(static_cast<uint32_t>(old + loop.size() - 1 - i));
  }
  return open;
}

/// Clips away the surface that is within half the width of the loop, and joined to it within that distance.
Clipping without_band(const Mesh& mesh, const EditableMesh& fans, const Loop& loop, double width) {
  std::vector<double> heights(mesh.points.size(), -width);
  std::set<uint32_t> seen(loop.begin(), loop.end());
  for (std::vector<uint32_t> waiting = loop; !waiting.empty();) {
    const uint32_t vertex = waiting.back();
    waiting.pop_back();
    const Vec3f here = mesh.points[vertex];
    float distance = INFINITY;
    for (size_t i = 0, last = loop.size() - 1; i < loop.size(); last = i++)
      distance = std::min(
          distance, length(nearest_on_segment(here, mesh.points[loop[last]], mesh.points[loop[i]]) - here));
    heights[vertex] = width / 2 - distance;
    if (heights[vertex] <= 0) continue;
    for (const uint32_t next : fans.neighbours(vertex)) {
      if (seen.insert(next).second) waiting.push_back(next);
    }
  }
  return clip_triangles(mesh.points, mesh.corners, heights);
}

void warn_of_stray_caps(const CutMesh& cut, const Mesh& original, Feedback& feedback) {
  const Mesh caps = keep_triangles(
      cut.mesh, parallel_select(cut.mesh.triangle_count(), [&](size_t i) { return i >= cut.first_cap; }));
  constexpr size_t sample_count = 1000;
  // A few samples near the rim may fall just outside even a good cap.
  constexpr size_t one_stray_in = 20;
  const Points samples = sample_surface(caps, sample_count).points;
  const std::unique_ptr<TriangleIndex> index = index_triangles(original);
  const size_t outside =
      parallel_count(samples.size(), [&](size_t i) { return !is_inside(original, *index, samples[i]); });
  if (outside < samples.size() / one_stray_in) return;
  feedback.warn(
      fmt::format("{}% of the cut faces lie outside the solid, so the pieces cross themselves. A line cuts "
                  "only the surface that it "
                  "is on: fill cavities first, draw it right round the solid, or cut by a plane.",
                  100 * outside / samples.size()));
}

}  // namespace

CutMesh saw_along_loop(const Mesh& mesh, const std::vector<uint32_t>& loop, double width,
                       Feedback& feedback) {
  const EditableMesh fans(mesh, half_edges(mesh));
  const Clipping open = width > 0 ? without_band(mesh, fans, loop, width) : unzipped(mesh, fans, loop);
  if (open.rims.empty()) throw InputError("the saw takes all of the model. Give a smaller --saw.");
  CutMesh cut = spanned(open, width == 0, mesh);
  warn_of_stray_caps(cut, mesh, feedback);
  return cut;
}

}  // namespace kigata
