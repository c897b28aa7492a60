#include "host/limbs/sheet/tape.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/limbs/scan/blend.h"
#include "kernels/backend/cpu_backend.h"

namespace kigata {
namespace {

/// How far a scanned surface can be from its nearest point.
float reach_between_points(const Cloud& cloud) {
  std::vector<float> spacings;
  for (const ScanPoint& point : cloud.thinned(2000).points) spacings.push_back(point.spacing);
  return static_cast<float>(std::max(2 * quantile(spacings, 0.7), 12.0));
}

/// Where a half's cut reaches the other half, its loop is open, and the tape closes it.
SectionLoop outermost(const Section& section, Vec3d normal) {
  if (section.empty()) return {};
  return section[0].is_closed ? section[0] : measured_loop(section[0].points, true, normal);
}

}  // namespace

Tape::Tape(const FittedBody& body)
    : body_(body), scan_(cpu_backend(), body.cloud.positions()), reach_(reach_between_points(body.cloud)) {
  std::ranges::move(split_parts(body.mesh), parts_.begin());
  parts_[trunk] = share(body.mesh);
}

std::vector<std::optional<float>> Tape::residuals(const Points& points) const {
  const HostBuffer<Neighbour> nearest = scan_.nearest(points, reach_);
  std::vector<std::optional<float>> found(points.size());
  for (size_t i = 0; i < found.size(); ++i) {
    if (nearest[i].index == Neighbour::none) continue;
    const ScanPoint& point = body_.cloud.points[nearest[i].index];
    found[i] = std::abs(dot(point.position - points[i], point.normal));
  }
  return found;
}

Turn Tape::judged(SectionLoop loop, double least_coverage) const {
  constexpr double most_residual = 2.5;
  if (loop.points.empty()) return {{}, "the body does not reach there"};
  if (loop.centre().z > body_.stance.top - 8) return {std::move(loop), "the scan ends below it"};
  Points points = Points::with_size(loop.points.size());
  for (size_t i = 0; i < points.size(); ++i) points.set(i, loop.points[i].as<float>());
  const std::vector<std::optional<float>> found = residuals(points);
  double coverage = 0;
  std::vector<float> misses;
  for (size_t i = 0; i < found.size(); ++i) {
    if (!found[i]) continue;
    coverage += length(loop.points[(i + 1) % found.size()] - loop.points[i]) / loop.perimeter;
    misses.push_back(*found[i]);
  }
  if (coverage < least_coverage)
    return {std::move(loop), fmt::format("the scan covers only {:.0f}% of it", 100 * coverage)};
  const double residual = quantile(misses, 0.6);
  return {std::move(loop),
          residual > most_residual ? fmt::format("the fit is {:.1f} mm off the scan there", residual) : ""};
}

std::vector<Turn> Tape::level_turns(size_t part, std::span<const double> heights) const {
  std::vector<Plane> planes;
  for (const double height : heights) planes.push_back({{0, 0, 1}, height});
  std::vector<Turn> turns;
  for (const Section& section : cut_sections(parts_[part], planes, cpu_backend()))
    turns.push_back(judged(outermost(section, {0, 0, 1}), 0.55));
  return turns;
}

Turn Tape::foot_turn(size_t side, Vec3d through, Vec3d normal) const {
  return judged(walk_section(link_triangles(parts_[side]), {normal, dot(normal, through)}, through)
                    .value_or(SectionLoop{}),
                0.45);
}

std::vector<double> Tape::volumes(size_t side, std::span<const double> heights) const {
  std::vector<double> found = volumes_up_to(parts_[side], {0, 0, 1}, heights, cpu_backend());
  for (double& volume : found) volume /= 1000;
  return found;
}

}  // namespace kigata
