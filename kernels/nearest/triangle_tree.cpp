// The triangles are ordered by splitting them again and again across the longest side of their centres' box,
// always after a power of two. So every eight in a row make a compact leaf, every eight leaves a compact
// node, and so on upwards.
#include "kernels/nearest/triangle_tree.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/core/parallel.h"

namespace kigata::nearest {
namespace {

using Corners = std::array<Vec3f, 3>;

/// In steps. The boxes of longer triangles, such as the slivers of a fan, would overlap by the thousand.
constexpr float longest_side = 32;

Corners with_longest_side_first(const Corners& triangle) {
  const auto& [a, b, c] = triangle;
  const float ab = dot(b - a, b - a);
  const float bc = dot(c - b, c - b);
  const float ca = dot(a - c, a - c);
  if (ab >= bc && ab >= ca) return triangle;
  return bc >= ca ? Corners{b, c, a} : Corners{c, a, b};
}

bool is_too_long(const Corners& turned) {
  return dot(turned[1] - turned[0], turned[1] - turned[0]) > longest_side * longest_side;
}

/// The mesh's triangles in steps, each with its longest side first. A long one is halved until it is short:
/// one piece takes its number, and the others follow the mesh's.
class ShortTriangles {
 public:
  ShortTriangles(const Points& points, std::span<const uint32_t> corners, double step)
      : whole_(corners.size() / 3) {
    parallel_for(whole_.size(), [&](size_t i) {
      const auto corner = [&](size_t k) {
        return (points[corners[3 * i + k]].as<double>() * (1 / step)).as<float>();
      };
      whole_[i] = with_longest_side_first({corner(0), corner(1), corner(2)});
    });
    for (const uint32_t i : parallel_select(whole_.size(), [&](size_t k) { return is_too_long(whole_[k]); }))
      whole_[i] = shortened(whole_[i]);
    for (size_t i = 0; i < pieces_.size(); ++i) {  // NOLINT(modernize-loop-convert): the list grows.
      const Corners piece = shortened(pieces_[i]);
      pieces_[i] = piece;
    }
  }

  size_t size() const { return whole_.size() + pieces_.size(); }
  const Corners& operator[](size_t i) const {
    return i < whole_.size() ? whole_[i] : pieces_[i - whole_.size()];
  }

 private:
  Corners shortened(Corners triangle) {
    while (is_too_long(triangle)) {
      const Vec3f middle = (triangle[0] + triangle[1]) / 2;
      pieces_.push_back(with_longest_side_first({middle, triangle[1], triangle[2]}));
      triangle = with_longest_side_first({triangle[0], middle, triangle[2]});
    }
    return triangle;
  }

  HostBuffer<Corners> whole_;
  std::vector<Corners> pieces_;
};

struct Centre {
  std::array<float, 3> place;
  uint32_t triangle;
};

/// The axis along which the centres spread most, judged from a few dozen of them.
size_t widest_axis(std::span<const Centre> centres) {
  constexpr size_t samples = 32;
  std::array<float, 3> low = centres[0].place;
  std::array<float, 3> high = low;
  for (size_t i = 0; i < centres.size(); i += centres.size() / samples + 1) {
    for (size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], centres[i].place[axis]);
      high[axis] = std::max(high[axis], centres[i].place[axis]);
    }
  }
  const std::array spread{high[0] - low[0], high[1] - low[1], high[2] - low[2]};
  return static_cast<size_t>(std::ranges::max_element(spread) - spread.begin());
}

/// Moves the `count` lowest centres along an axis to the front. This is quickselect with a partition that has
/// no branch, which on such unordered keys is three times as fast as std::nth_element.
void select_lowest(std::span<Centre> centres, size_t count, size_t axis) {
  const auto key = [axis](const Centre& centre) { return centre.place[axis]; };
  const auto move_to_front = [&](const auto& belongs) {
    size_t front = 0;
    for (Centre& centre : centres) {
      const bool moves = belongs(key(centre));
      std::swap(centre, centres[front]);
      front += static_cast<size_t>(moves);
    }
    return front;
  };
  while (count > 0 && count < centres.size()) {
    const float a = key(centres[centres.size() / 4]);
    const float b = key(centres[centres.size() / 2]);
    const float pivot = std::clamp(key(centres[centres.size() * 3 / 4]), std::min(a, b), std::max(a, b));
    size_t front = move_to_front([&](float value) { return value < pivot; });
    if (front == 0) {
      front = move_to_front([&](float value) { return value <= pivot; });
      if (front >= count) return;
    }
    centres = front < count ? centres.subspan(front) : centres.first(front);
    if (front < count) count -= front;
  }
}

void order_by_splitting(std::span<Centre> centres) {
  if (centres.size() <= tree_width) return;
  const size_t count = std::bit_floor(centres.size() - 1);
  select_lowest(centres, count, widest_axis(centres));
  const auto first = [&] { order_by_splitting(centres.first(count)); };
  const auto second = [&] { order_by_splitting(centres.subspan(count)); };
  if (centres.size() > parallel_block_size) {
    parallel_pair(first, second);
  } else {
    first();
    second();
  }
}

void set_lane(std::array<TreeLanes, 3>& lanes, size_t lane, Vec3f value) {
  lanes[0][lane] = value.x;
  lanes[1][lane] = value.y;
  lanes[2][lane] = value.z;
}

/// In double, so that the axes are square to each other even in a sliver. Without area, any frame will do.
void set_triangle(TreeLeaf& leaf, size_t lane, const Corners& triangle) {
  constexpr double least_length = 1e-9;
  const Vec3d side = triangle[1].as<double>() - triangle[0].as<double>();
  const Vec3d tip = triangle[2].as<double>() - triangle[0].as<double>();
  const double base = length(side);
  const Vec3d x_axis = base > least_length ? side * (1 / base) : Vec3d{1, 0, 0};
  const Vec3d rise = tip - x_axis * dot(tip, x_axis);
  const double height = length(rise);
  const Vec3d y_axis =
      height > least_length
          ? rise * (1 / height)
          : normalized(cross(x_axis, std::abs(x_axis.x) < 0.7 ? Vec3d{1, 0, 0} : Vec3d{0, 1, 0}));
  set_lane(leaf.origin, lane, triangle[0]);
  set_lane(leaf.x_axis, lane, x_axis.as<float>());
  set_lane(leaf.y_axis, lane, y_axis.as<float>());
  leaf.base[lane] = static_cast<float>(base);
  leaf.tip_x[lane] = static_cast<float>(dot(tip, x_axis));
  leaf.tip_y[lane] = static_cast<float>(height);
}

constexpr Vec3f far_away{INFINITY, INFINITY, INFINITY};

/// Returns the nodes above `count` children. `box_of(i)` returns the low and the high corner of a child.
HostBuffer<TreeNode> level_above(size_t count, const auto& box_of) {
  HostBuffer<TreeNode> nodes((count + tree_width - 1) / tree_width);
  parallel_for_heavy(nodes.size(), [&](size_t node) {
    for (size_t lane = 0; lane < tree_width; ++lane) {
      const size_t child = node * tree_width + lane;
      const auto [low, high] = child < count ? box_of(child) : std::pair(far_away, -far_away);
      set_lane(nodes[node].low, lane, low);
      set_lane(nodes[node].high, lane, high);
    }
  });
  return nodes;
}

}  // namespace

TriangleTree build_triangle_tree(const Points& points, std::span<const uint32_t> corners, double step) {
  const ShortTriangles triangles(points, corners, step);
  HostBuffer<Centre> centres(triangles.size());
  parallel_for(centres.size(), [&](size_t i) {
    const Vec3f sum = triangles[i][0] + triangles[i][1] + triangles[i][2];
    centres[i] = {{sum.x, sum.y, sum.z}, static_cast<uint32_t>(i)};
  });
  order_by_splitting(centres);

  TriangleTree tree{HostBuffer<TreeLeaf>((centres.size() + tree_width - 1) / tree_width), {}};
  tree.levels.push_back(level_above(tree.leaves.size(), [&](size_t leaf) {
    std::pair box(far_away, -far_away);
    for (size_t lane = 0; lane < tree_width; ++lane) {
      // The last leaf is filled up with copies.
      const Corners& triangle =
          triangles[centres[std::min(leaf * tree_width + lane, centres.size() - 1)].triangle];
      set_triangle(tree.leaves[leaf], lane, triangle);
      for (const Vec3f corner : triangle) box = {min(box.first, corner), max(box.second, corner)};
    }
    return box;
  }));
  while (tree.levels.back().size() > 1) {
    tree.levels.push_back(level_above(tree.levels.back().size(), [&](size_t child) {
      const auto& [low, high] = tree.levels.back()[child];
      using std::ranges::max, std::ranges::min;
      return std::pair(Vec3f{min(low[0]), min(low[1]), min(low[2])},
                       Vec3f{max(high[0]), max(high[1]), max(high[2])});
    }));
  }
  return tree;
}

}  // namespace kigata::nearest
