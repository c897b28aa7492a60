#include "host/methods/fit/rims.h"

#include <algorithm>
#include <cmath>

#include "host/base/values/blend.h"
#include "host/geometry/mesh/point_search.h"

namespace kigata {
namespace {

// In the template's size: 7 and 22 mm on a head.
constexpr float post_spacing = 0.015F;
constexpr float rim_reach = 0.05F;

}  // namespace

Rims::Rims(const TemplateSurface& surface, const Deformation& deformation, const Cloud& cloud,
           const Backend& backend)
    : near_{{}, cloud.spacing, cloud.noise} {
  add_posts(surface);
  if (posts_.empty()) return;
  std::vector<Vec3f> places;
  places.reserve(posts_.size());
  for (const Post& post : posts_) places.push_back(deformation.moved(post.site)[0]);
  const HostBuffer<Neighbour> nearest =
      PointSearch(backend, points_from(places)).nearest(cloud.positions(), 1.5F * rim_reach);
  for (size_t i = 0; i < nearest.size(); ++i) {
    if (nearest[i].index != Neighbour::none) near_.points.push_back(cloud.points[i]);
  }
}

void Rims::add_posts(const TemplateSurface& surface) {
  const Mesh& mesh = surface.mesh;
  const HalfEdges& edges = surface.edges;
  std::vector<uint8_t> is_walked(mesh.corners.size());
  const auto is_new_border = [&](uint32_t corner) {
    return edges.twins[corner] == HalfEdges::border && is_walked[corner] == 0;
  };
  for (uint32_t first = 0; first < mesh.corners.size(); ++first) {
    if (!is_new_border(first)) continue;
    Post post{.loop = loop_count_++};
    for (uint32_t corner = first;;) {
      is_walked[corner] = 1;
      const uint32_t end = mesh.corners[next_corner(corner)];
      const Vec3f side = mesh.points[end] - mesh.points[mesh.corners[corner]];
      const Vec3f normal = normalized(area_vector(mesh.triangle(corner / 3)));
      post.outwards += cross(side, normal);
      post.site.normal += normal * length(side);
      // The post stands in the middle of its stretch.
      if (post.length < post_spacing / 2) post.site = {mesh.points[end], post.site.normal, end};
      post.length += length(side);
      if (post.length >= post_spacing) {
        post.site.normal = normalized(post.site.normal);
        post.outwards = normalized(post.outwards);
        if (surface.exposed_areas[post.site.vertex] > 0) posts_.push_back(post);
        post = {.loop = post.loop};
      }
      const std::span<const uint32_t> onwards = edges.vertex_corners[end];
      const auto next = std::ranges::find_if(onwards, is_new_border);
      if (next == onwards.end()) break;
      corner = *next;
    }
  }
}

void Rims::add_springs(const Deformation& deformation, std::vector<Springs>& springs,
                       const Backend& backend) const {
  if (near_.points.empty()) return;
  std::vector<Vec3f> places, normals, outwards;
  for (const Post& post : posts_) {
    const auto [place, normal] = deformation.moved(post.site);
    places.push_back(place);
    normals.push_back(normal);
    outwards.push_back(normalized(
        deformation.moved(post.site.position + post.outwards * post_spacing, post.site.vertex) - place));
  }
  // How far the scan goes on past each post, among the points for which that post is the nearest.
  std::vector<float> overhangs(posts_.size(), -INFINITY);
  const HostBuffer<Neighbour> nearest =
      PointSearch(backend, points_from(places)).nearest(near_.positions(), rim_reach);
  for (size_t i = 0; i < nearest.size(); ++i) {
    const uint32_t post = nearest[i].index;
    if (post == Neighbour::none) continue;
    const Vec3f offset = near_.points[i].position - places[post];
    if (std::abs(dot(offset, normals[post])) < rim_reach / 2)
      overhangs[post] = std::max(overhangs[post], dot(offset, outwards[post]));
  }

  const auto ends_near = [&](size_t post) { return std::abs(overhangs[post]) < 0.7F * rim_reach; };
  // Three quarters of a border must agree, and this many posts besides. That rules out small borders, such as
  // an eye's, at which the scan's edge cannot be told from the opposite lid.
  constexpr int least_posts = 20;
  std::vector<int> balance(loop_count_, -least_posts);
  for (size_t i = 0; i < posts_.size(); ++i) balance[posts_[i].loop] += ends_near(i) ? 1 : -3;
  for (size_t i = 0; i < posts_.size(); ++i) {
    if (balance[posts_[i].loop] <= 0 || !ends_near(i)) continue;
    // The last point of a strip falls short of its end by one point's share of its area, on average.
    const auto overhang = static_cast<float>(overhangs[i] + squared(near_.spacing) / posts_[i].length);
    // A border pulls as hard as a strip of surface of this width.
    constexpr double width = 0.002;
    const auto weight = static_cast<float>(width * posts_[i].length * robust_weight(overhang, rim_reach));
    springs.emplace_back(Springs{posts_[i].site.position, posts_[i].site.vertex})
        .add(outwards[i] * overhang, outwards[i], weight, 0);
  }
}

}  // namespace kigata
