// Ear clipping, as in Eberly, "Triangulation by Ear Clipping". An ear is a convex corner whose triangle holds
// no other corner. Every simple polygon has one, and cutting it off leaves a simple polygon. If any corner
// lies in such a triangle then a reflex one does, so only those are tested.
#include "host/geometry/mesh/triangulate.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"

namespace kigata {
namespace {

struct Node {
  double x, y;
  uint32_t vertex, previous, next;
};

/// Returns twice the signed area of the triangle: positive if the path turns left at `b`.
double turn(const Node& a, const Node& b, const Node& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// The polygon seen along its mean normal, so that it runs anticlockwise.
std::vector<Node> flatten(const Points& points, std::span<const uint32_t> polygon) {
  const auto size = static_cast<uint32_t>(polygon.size());
  const auto at = [&](uint32_t i) {
    return points[polygon[i % size]].as<double>() - points[polygon[0]].as<double>();
  };
  Vec3d normal{};
  for (uint32_t i = 1; i + 1 < size; ++i) normal += cross(at(i), at(i + 1));
  // Dropping a coordinate, unlike rotating, keeps collinear points exactly collinear.
  const Vec3d weight = abs(normal);
  const int axis = weight.x > weight.y && weight.x > weight.z ? 0 : (weight.y > weight.z ? 1 : 2);
  std::vector<Node> nodes(size);
  for (uint32_t i = 0; i < size; ++i) {
    nodes[i] = {at(i)[(axis + 1) % 3], std::copysign(1.0, normal[axis]) * at(i)[(axis + 2) % 3], polygon[i],
                (i + size - 1) % size, (i + 1) % size};
  }
  return nodes;
}

class EarClipper {
 public:
  EarClipper(std::vector<Node> nodes, size_t most_concave_sides) : nodes_(std::move(nodes)) {
    for (uint32_t i = 0; i < nodes_.size(); ++i) {
      if (turn_at(i) <= 0) reflex_.push_back(i);
    }
    if (!reflex_.empty() && nodes_.size() > most_concave_sides) {
      throw InputError("a concave face has {} sides, and the limit is {}. Export the mesh as triangles.",
                       nodes_.size(), most_concave_sides);
    }
  }

  void fill(std::span<uint32_t> corners) {
    uint32_t tip = 1;
    for (size_t at = 0, left = nodes_.size(); at < corners.size(); at += 3, --left) {
      tip = find_ear(tip, left);
      const Node node = nodes_[tip];
      corners[at] = nodes_[node.previous].vertex;
      corners[at + 1] = node.vertex;
      corners[at + 2] = nodes_[node.next].vertex;
      nodes_[node.previous].next = node.next;
      nodes_[node.next].previous = node.previous;
      std::erase_if(reflex_, [&](uint32_t reflex) { return reflex == tip || turn_at(reflex) > 0; });
      tip = node.next;
    }
  }

 private:
  double turn_at(uint32_t i) const {
    return turn(nodes_[nodes_[i].previous], nodes_[i], nodes_[nodes_[i].next]);
  }

  bool is_ear(uint32_t tip) const {
    const Node& a = nodes_[nodes_[tip].previous];
    const Node& b = nodes_[tip];
    const Node& c = nodes_[b.next];
    return turn(a, b, c) > 0 && std::ranges::none_of(reflex_, [&](uint32_t reflex) {
             const Node& p = nodes_[reflex];
             const auto is_at = [&](const Node& corner) { return p.x == corner.x && p.y == corner.y; };
             return turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0 && !is_at(a) &&
                    !is_at(b) && !is_at(c);
           });
  }

  /// A polygon that crosses itself, or has no area, may have no ear. Then any corner will do.
  uint32_t find_ear(uint32_t start, size_t left) {
    for (uint32_t tip = start; left > 0 && tries_left_ > 0; --left, tip = nodes_[tip].next) {
      if (is_ear(tip)) return tip;
      --tries_left_;
    }
    return start;
  }

  std::vector<Node> nodes_;       ///< A circular doubly linked list of the corners that are left.
  std::vector<uint32_t> reflex_;  ///< The corners that are not strictly convex.
  /// Bounds the search in a polygon with no ears, where every cut would otherwise try every corner.
  static constexpr size_t tries_per_corner = 200;
  size_t tries_left_ = nodes_.size() * tries_per_corner;
};

}  // namespace

void triangulate_polygon(const Points& points, std::span<const uint32_t> polygon, std::span<uint32_t> corners,
                         size_t most_concave_sides) {
  if (polygon.size() == 3) {
    std::ranges::copy(polygon, corners.begin());
  } else {
    EarClipper(flatten(points, polygon), most_concave_sides).fill(corners);
  }
}

}  // namespace kigata
