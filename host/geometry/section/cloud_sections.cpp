// Points near the plane are moved onto the curve where their local patch meets it, which removes most noise
// and the smear that a slanting surface leaves in a slab. The moved points, or nodes, are thinned, and linked
// shortest link first, at most two to a node. No link is longer than the data warrants, so gaps stay gaps.
#include "host/geometry/section/cloud_sections.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/geometry/section/cloud_surface.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

// These three are in radii of the patches.
/// Closer nodes would say nothing new, and noise could swap their order.
constexpr double node_spacing = 0.3;
/// Spans two nodes that chance has left out.
constexpr double longest_link = 1.3;
/// A patch wraps too far round a smaller loop to be a height field.
constexpr double shortest_loop = 4.5;

struct CurveNode {
  Vec3d place;
  double radius;  ///< Of its patch.
  double error;   ///< The standard error of `place` across the curve.
};

/// Where the patch meets the plane, nearest to its centre, by Newton's method. Nothing if that is out of its
/// reach, or if the two are so nearly parallel that noise would move the place far.
std::optional<Vec3d> meeting_place(const SurfacePatch& patch, const Plane& plane) {
  constexpr double least_sine = 0.26;  // 15 degrees.
  Vec3d place = patch.centre - plane.normal * (dot(plane.normal, patch.centre) - plane.height);
  for (int step = 0; step < 3; ++step) {
    const Vec3d gradient = patch.gradient_at(place);
    const Vec3d in_plane = gradient - plane.normal * dot(plane.normal, gradient);
    if (!(length(in_plane) > least_sine * length(gradient))) return std::nullopt;
    place -= in_plane * (patch.offset_of(place) / dot(in_plane, in_plane));
  }
  return length(place - patch.centre) < patch.radius ? std::optional(place) : std::nullopt;
}

/// The points within `reach` of the plane, the nearest first.
std::vector<std::pair<double, uint32_t>> points_near(const Points& points, const Plane& plane, double reach) {
  std::vector<std::pair<double, uint32_t>> near;
  for (uint32_t i = 0; i < points.size(); ++i) {
    const double distance = std::abs(dot(plane.normal, points[i].as<double>()) - plane.height);
    if (distance <= reach) near.emplace_back(distance, i);
  }
  std::ranges::sort(near);
  return near;
}

std::vector<CurveNode> nodes_on(const Plane& plane, const Points& points, const CloudSurface& surface) {
  // A weighted quadratic fit of n points errs at its centre by this many deviations over the root of n.
  constexpr double error_factor = 2.3;
  std::vector<CurveNode> nodes;
  std::vector<bool> is_spent(points.size());  // Such a point would only give a node that has been tried.
  const auto spend = [&](const SurfacePatch& patch, const auto& distance_of) {
    for (const uint32_t point : patch.points) {
      if (distance_of(points[point].as<double>() - patch.centre) < node_spacing * patch.radius)
        is_spent[point] = true;
    }
  };
  for (const auto& [distance, seed] : points_near(points, plane, surface.usual_radius())) {
    std::optional<SurfacePatch> patch = is_spent[seed] ? std::nullopt : surface.patch_round(seed);
    if (!patch) continue;
    spend(*patch, [](Vec3d offset) { return length(offset); });
    std::optional<Vec3d> place = meeting_place(*patch, plane);
    if (!place) continue;
    patch = surface.patch_at(*place, patch->radius);
    if (!patch || !patch->is_surrounded) continue;
    place = meeting_place(*patch, plane);
    if (!place || length(*place - patch->centre) > node_spacing * patch->radius) continue;

    const Vec3d tangent = normalized(cross(plane.normal, patch->axes[2]));
    spend(*patch, [&](Vec3d offset) { return std::abs(dot(offset, tangent)); });
    nodes.push_back({*place, patch->radius,
                     error_factor * patch->noise / std::sqrt(static_cast<double>(patch->points.size()))});
  }
  return nodes;
}

struct NodeLink {
  double length;
  size_t earlier, later;
};

/// Every two nodes within `radii` of each other, found by a sweep along a direction in the plane.
std::vector<NodeLink> pairs_within(std::span<const CurveNode> nodes, double radii, Vec3d normal) {
  // Slanting, so that no wall of a box is square to it.
  const Vec3d sweep = normalized(cross(normal, std::abs(normal.x) < 0.5 ? Vec3d{7, 3, 2} : Vec3d{2, 7, -3}));
  const auto along = [&](size_t node) { return dot(sweep, nodes[node].place); };
  std::vector<size_t> order(nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, along);
  std::vector<NodeLink> pairs;
  for (auto a = order.begin(); a != order.end(); ++a) {
    for (auto b = a + 1; b != order.end() && along(*b) - along(*a) < radii * nodes[*a].radius; ++b) {
      const double distance = length(nodes[*b].place - nodes[*a].place);
      if (distance < radii * std::min(nodes[*a].radius, nodes[*b].radius))
        pairs.push_back({distance, std::min(*a, *b), std::max(*a, *b)});
    }
  }
  return pairs;
}

/// Of two nodes that are too close, the earlier stays: it came from a point nearer the plane.
std::vector<CurveNode> thinned_nodes(std::span<const CurveNode> nodes, Vec3d normal) {
  std::vector<NodeLink> crowded = pairs_within(nodes, node_spacing, normal);
  std::ranges::stable_sort(crowded, {}, &NodeLink::earlier);
  std::vector<bool> is_dropped(nodes.size());
  for (const NodeLink& pair : crowded)
    is_dropped[pair.later] = is_dropped[pair.later] || !is_dropped[pair.earlier];
  std::vector<CurveNode> kept;
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (!is_dropped[i]) kept.push_back(nodes[i]);
  }
  return kept;
}

/// The nodes that each is linked to: none, one or two.
std::vector<std::vector<size_t>> link_nodes(std::span<const CurveNode> nodes, Vec3d normal) {
  std::vector<NodeLink> links = pairs_within(nodes, longest_link, normal);
  std::ranges::stable_sort(links, {}, &NodeLink::length);
  std::vector<std::vector<size_t>> neighbours(nodes.size());
  // For a node that ends a chain: the node at its other end, and its length.
  std::vector<size_t> other_end(nodes.size());
  std::iota(other_end.begin(), other_end.end(), 0);
  std::vector<double> chain_length(nodes.size());
  for (const auto& [distance, a, b] : links) {
    if (neighbours[a].size() == 2 || neighbours[b].size() == 2) continue;
    if (other_end[a] == b && chain_length[a] + distance < shortest_loop * nodes[a].radius) continue;
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
    const size_t first = other_end[a];
    const size_t last = other_end[b];
    chain_length[first] = chain_length[last] = chain_length[a] + distance + chain_length[b];
    other_end[first] = last;
    other_end[last] = first;
  }
  return neighbours;
}

/// Noise lengthens a line by half the variance of its slope. So each node goes to a parabola fitted along the
/// chain, just far enough to keep that under 0.04%; a clean scan keeps its corners.
std::vector<Vec3d> smoothed_chain(std::span<const CurveNode> chain, bool is_closed) {
  // The slope's variance is about 3 e² r / w³, for nodes of error e and radius r, and a fit that reaches w.
  constexpr double reach_factor = 3 / (2 * 4e-4);
  const size_t count = chain.size();
  std::vector<double> arc{0}, reaches;
  for (size_t i = 0; i < count; ++i) {
    arc.push_back(arc.back() + length(chain[(i + 1) % count].place - chain[i].place));
    reaches.push_back(std::cbrt(reach_factor * chain[i].error * chain[i].error * chain[i].radius));
  }
  std::ranges::sort(reaches);
  // A parabola follows a circle to 0.02% of its radius for an eighth of the way round, to either side.
  const double reach = std::min(reaches[count / 2], is_closed ? arc.back() / 8 : INFINITY);

  std::vector<Vec3d> places;
  for (size_t i = 0; i < count; ++i) {
    Eigen::Matrix3d normal_matrix = Eigen::Matrix3d::Zero(), right_sides = Eigen::Matrix3d::Zero();
    size_t used = 0;
    const auto add = [&](size_t node) {
      const double along =
          (is_closed ? std::remainder(arc[node] - arc[i], arc.back()) : arc[node] - arc[i]) / reach;
      if (!(std::abs(along) < 1)) return false;
      const Eigen::Vector3d terms = (1 - along * along) * Eigen::Vector3d(1, along, along * along);
      const Vec3d offset = (chain[node].place - chain[i].place) * (1 - along * along);
      normal_matrix += terms * terms.transpose();
      right_sides += terms * Eigen::RowVector3d(offset.x, offset.y, offset.z);
      ++used;
      return true;
    };
    size_t ahead = 0, behind = 1;
    while (ahead < (is_closed ? count : count - i) && add((i + ahead) % count)) ++ahead;
    while (behind <= (is_closed ? count - ahead : i) && add((i + count - behind) % count)) ++behind;
    const Eigen::Matrix3d fit = normal_matrix.ldlt().solve(right_sides);
    places.push_back(chain[i].place + (used > 3 ? Vec3d{fit(0, 0), fit(0, 1), fit(0, 2)} : Vec3d{}));
  }
  return places;
}

/// Chords between nodes would cut a curve short. This puts a point in the middle of each, on the arc whose
/// curvature is the mean of that at its two ends.
std::vector<Vec3d> with_arc_midpoints(std::span<const Vec3d> line, bool is_closed) {
  const size_t count = line.size();
  const auto curvature_at = [&](size_t i) {
    if (!is_closed && (i == 0 || i + 1 == count)) return Vec3d{};
    const Vec3d before = line[i] - line[(i + count - 1) % count];
    const Vec3d after = line[(i + 1) % count] - line[i];
    return (normalized(after) - normalized(before)) * (2 / (length(before) + length(after)));
  };
  std::vector<Vec3d> finer;
  for (size_t i = 0; i < count; ++i) {
    finer.push_back(line[i]);
    if (!is_closed && i + 1 == count) break;
    const size_t next = (i + 1) % count;
    const Vec3d chord = line[next] - line[i];
    const Vec3d sagitta = (curvature_at(i) + curvature_at(next)) * (dot(chord, chord) / 16);
    finer.push_back(line[i] + chord / 2 - sagitta);
  }
  return finer;
}

/// By the parity of the sides that a ray from `place` crosses.
bool loop_encloses(const SectionLoop& loop, Vec3d place, Vec3d normal) {
  const Vec3d ray = loop.points[0] - loop.points[1];
  const Vec3d across = cross(normal, ray);
  bool is_inside = false;
  for (size_t i = 0; i < loop.points.size(); ++i) {
    const Vec3d from = loop.points[i] - place;
    const Vec3d to = loop.points[(i + 1) % loop.points.size()] - place;
    const bool rises = dot(to, across) > 0;
    if (rises != (dot(from, across) > 0) && rises == (dot(cross(from, to), normal) > 0))
      is_inside = !is_inside;
  }
  return is_inside;
}

/// Points have no outside, so a loop is a hole if an odd number of others enclose it.
void orient_by_nesting(Section& section, Vec3d normal) {
  for (SectionLoop& loop : section) {
    if (!loop.is_closed) continue;
    const auto depth = std::ranges::count_if(section, [&](const SectionLoop& other) {
      return other.is_closed && other.girth > loop.girth && loop_encloses(other, loop.points[0], normal);
    });
    if ((depth % 2 == 1) == (loop.area < 0)) continue;
    std::ranges::reverse(loop.points);
    loop.area = -loop.area;
  }
}

Section section_through(std::span<const CurveNode> nodes, Vec3d normal) {
  constexpr size_t fewest_nodes = 5;  // A shorter chain is within one patch, and may be a clump of strays.
  const std::vector<std::vector<size_t>> neighbours = link_nodes(nodes, normal);
  std::vector<bool> is_used(nodes.size());
  Section section;
  for (const bool is_closed : {false, true}) {
    for (size_t first = 0; first < nodes.size(); ++first) {
      if (is_used[first] || (!is_closed && neighbours[first].size() == 2)) continue;
      std::vector<CurveNode> chain;
      for (size_t node = first; !is_used[node];) {
        is_used[node] = true;
        chain.push_back(nodes[node]);
        const auto next =
            std::ranges::find_if(neighbours[node], [&](size_t other) { return !is_used[other]; });
        if (next != neighbours[node].end()) node = *next;
      }
      if (chain.size() >= fewest_nodes)
        section.push_back(measured_loop(with_arc_midpoints(smoothed_chain(chain, is_closed), is_closed),
                                        is_closed, normal));
    }
  }
  orient_by_nesting(section, normal);
  std::ranges::stable_sort(section, std::greater(), &SectionLoop::girth);
  return section;
}

}  // namespace

std::vector<Section> cloud_sections(const Points& points, std::span<const Plane> planes) {
  const CloudSurface surface(points);
  std::vector<Section> sections(planes.size());
  parallel_tasks(planes.size(), [&](size_t i) {
    const Vec3d normal = planes[i].normal;
    sections[i] = section_through(thinned_nodes(nodes_on(planes[i], points, surface), normal), normal);
  });
  return sections;
}

}  // namespace kigata
