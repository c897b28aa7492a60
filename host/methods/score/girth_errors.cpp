#include "host/methods/score/girth_errors.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/mesh/weld.h"
#include "host/geometry/section/sections.h"
#include "host/methods/align/oriented_points.h"

namespace kigata {
namespace {

/// The loop of `section` that stands where `loop` does, or null. Holes and scraps are passed over.
const SectionLoop* counterpart(const SectionLoop& loop, const Section& section) {
  // In girths. A circle's radius is 0.16 of its girth.
  double least = 0.16 * loop.girth;
  const SectionLoop* found = nullptr;
  for (const SectionLoop& other : section) {
    if (other.girth < loop.girth / 2 || other.girth > 2 * loop.girth) continue;
    const double distance = length(other.centre() - loop.centre()) + std::abs(other.girth - loop.girth) / 20;
    if (distance >= least) continue;
    least = distance;
    found = &other;
  }
  return found;
}

bool changes_gently(const SectionLoop& loop, const Section& beside) {
  constexpr double most_change = 0.1;
  const SectionLoop* const other = counterpart(loop, beside);
  return other != nullptr && other->is_closed && std::abs(other->girth / loop.girth - 1) < most_change;
}

double interpolated(const std::vector<double>& heights, const std::vector<double>& values, double height) {
  const auto above = static_cast<size_t>(std::ranges::lower_bound(heights, height) - heights.begin());
  if (above < heights.size() && heights[above] == height) return values[above];
  if (above == 0 || above == heights.size()) return NAN;
  return std::lerp(values[above - 1], values[above],
                   (height - heights[above - 1]) / (heights[above] - heights[above - 1]));
}

}  // namespace

GirthErrors girth_errors(const Mesh& fit, const Mesh& truth, const Backend& backend) {
  constexpr size_t levels = 20;
  // In lengths of the truth: how far to either side a loop must go on, and the least girth. That leaves out
  // fingers on a body, and the rims of ears on a head.
  constexpr double margin = 0.01, least_girth = 0.08;
  constexpr size_t axis_samples = 5000;
  const Vec3d axis = oriented_points(truth, axis_samples, backend).principal_axes().axes[2];
  Interval extent{INFINITY, -INFINITY};
  for (const uint32_t vertex : truth.corners) {
    const double height = dot(axis, truth.points[vertex].as<double>());
    extent = {std::min(extent.low, height), std::max(extent.high, height)};
  }
  const double size = extent.high - extent.low;
  std::vector<Plane> planes;
  for (size_t level = 0; level < levels; ++level) {
    for (const double offset : {-margin, 0.0, margin})
      planes.push_back({axis, extent.low + size * ((static_cast<double>(level) + 0.5) / levels + offset)});
  }
  const std::vector<Section> wanted = cut_sections(welded(truth), planes, backend);
  const std::vector<Section> got = cut_sections(welded(fit), planes, backend);

  GirthErrors found;
  for (size_t i = 1; i < planes.size(); i += 3) {
    for (const SectionLoop& loop : wanted[i]) {
      if (!loop.is_closed || loop.girth < least_girth * size || !changes_gently(loop, wanted[i - 1]) ||
          !changes_gently(loop, wanted[i + 1]))
        continue;
      if (const SectionLoop* const other = counterpart(loop, got[i])) {
        found.errors.push_back(other->girth - loop.girth);
      } else {
        ++found.missing;
      }
    }
  }
  return found;
}

double LegProfile::girth_at(double height) const { return interpolated(heights, girths, height); }

double LegProfile::volume_between(Interval stretch) const {
  constexpr int slices = 400;
  const double thickness = (stretch.high - stretch.low) / slices;
  double volume = 0;
  for (int i = 0; i < slices; ++i)
    volume += thickness * interpolated(heights, areas, stretch.low + (i + 0.5) * thickness);
  return volume / 1000;
}

LegProfile leg_profile(const Mesh& standing, int side, std::vector<double> heights, const Backend& backend) {
  // Thinner than any ankle.
  constexpr double least_girth_mm = 120;
  std::vector<Plane> planes(heights.size());
  std::ranges::transform(heights, planes.begin(),
                         [&](double height) { return Plane{{0, 0, 1}, height - standing.origin.z}; });
  LegProfile profile{.heights = std::move(heights)};
  for (const Section& section : cut_sections(welded(standing), planes, backend)) {
    // A hanging hand is further out than its leg.
    const SectionLoop* leg = nullptr;
    const auto outwards = [&](const SectionLoop& loop) {
      return side * (standing.origin.x + loop.centre().x);
    };
    for (const SectionLoop& loop : section) {
      if (loop.girth > least_girth_mm && outwards(loop) > 0 &&
          (leg == nullptr || outwards(loop) < outwards(*leg)))
        leg = &loop;
    }
    profile.girths.push_back(leg != nullptr ? leg->girth : NAN);
    profile.areas.push_back(leg != nullptr && leg->is_closed ? std::abs(leg->area) : NAN);
  }
  return profile;
}

}  // namespace kigata
