#include "host/geometry/section/survey.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"

namespace kigata {
namespace {

/// A plane every tenth of a millimetre through a tall person. More is a mistake of units.
constexpr double most_planes = 20'000;

std::vector<SlabVolume> slabs_between(const LinkedMesh& linked, std::span<const Plane> planes,
                                      const Backend& backend) {
  if (planes.size() < 2 ||
      std::ranges::any_of(planes, [&](const Plane& plane) { return plane.normal != planes[0].normal; }))
    return {};
  std::vector<double> heights;
  for (const Plane& plane : planes) heights.push_back(plane.height);
  std::ranges::sort(heights);
  const std::vector<double> volumes = volumes_up_to(linked.mesh, planes[0].normal, heights, backend);
  const std::vector<bool> is_closed = are_closed_between(linked, planes[0].normal, heights);
  const double shift = dot(planes[0].normal, linked.mesh.origin);
  std::vector<SlabVolume> slabs;
  for (size_t i = 1; i < heights.size(); ++i) {
    slabs.push_back({heights[i - 1] + shift, heights[i] + shift,
                     is_closed[i - 1] ? std::optional(volumes[i] - volumes[i - 1]) : std::nullopt});
  }
  return slabs;
}

}  // namespace

std::vector<Plane> planes_through(const Mesh& mesh, const Plane& first, double step) {
  Interval steps{INFINITY, -INFINITY};
  for (size_t i = 0; i < mesh.points.size(); ++i) {
    const double at = (dot(first.normal, mesh.position(i)) - first.height) / step;
    steps = {std::min(steps.low, at), std::max(steps.high, at)};
  }
  if (steps.high - steps.low > most_planes)
    throw InputError("--every {:g} would make more than {} sections of it. Give a longer step.", step,
                     most_planes);
  std::vector<Plane> planes;
  for (int i = 0; std::ceil(steps.low) + i <= steps.high; ++i)
    planes.push_back({first.normal, first.height + (std::ceil(steps.low) + i) * step});
  return planes;
}

SectionSurvey survey_sections(const LinkedMesh& linked, std::vector<Plane> planes, std::optional<Vec3d> near,
                              const Backend& backend) {
  const Vec3d origin = linked.mesh.origin;
  for (Plane& plane : planes) plane.height -= dot(plane.normal, origin);
  if (!near) return {cut_sections(linked.mesh, planes, backend), slabs_between(linked, planes, backend)};

  SectionSurvey survey{std::vector<Section>(planes.size()), {}};
  for (size_t i = 0; i < planes.size(); ++i) {
    if (auto loop = walk_section(linked, planes[i], *near - origin))
      survey.sections[i].push_back(std::move(*loop));
  }
  return survey;
}

}  // namespace kigata
