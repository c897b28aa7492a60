// Both kinds of chain visit a vertex at or near points of the path. Snapping joins those by shortest paths
// along edges. Splitting walks straight across the triangles between them, and falls back on a shortest path
// where the walk comes no nearer. Each step is along an edge, so a chain is connected whatever the stroke
// does.
#include "host/modelling/strokes/chains.h"

#include <map>
#include <queue>

#include "host/base/feedback/errors.h"

namespace kigata {
namespace {

/// The first corner of the triangle that now holds a point of the unedited mesh, whose own triangle may have
/// been split.
uint32_t locate(const EditableMesh& mesh, const NearestPoint& on) {
  return 3 * std::ranges::min(mesh.pieces_of(on.triangle), {}, [&](uint32_t triangle) {
           return length(nearest_on_triangle(on.point, mesh.triangle_at(3 * triangle)) - on.point);
         });
}

/// Appends the shortest path of edges to `goal`. The A* search runs backwards from there, so that its links
/// lead forwards.
void extend_by_shortest_path(const EditableMesh& mesh, uint32_t goal, Chain& chain) {
  const auto distance = [&](uint32_t a, uint32_t b) { return length(mesh.position(a) - mesh.position(b)); };
  const uint32_t start = chain.back();
  std::map<uint32_t, std::pair<float, uint32_t>> reached{{goal, {0, goal}}};  // How far, and from where.
  std::priority_queue<std::pair<float, uint32_t>> waiting;
  for (waiting.emplace(0, goal); waiting.top().second != start;) {
    const uint32_t here = waiting.top().second;
    waiting.pop();
    for (const uint32_t next : mesh.neighbours(here)) {
      const float travelled = reached[here].first + distance(here, next);
      if (reached.contains(next) && reached[next].first <= travelled) continue;
      reached[next] = {travelled, here};
      waiting.emplace(-travelled - distance(next, start), next);
    }
    if (waiting.empty()) throw InputError("it jumps between separate pieces of the model. Draw one on each.");
  }
  while (chain.back() != goal) chain.push_back(reached[chain.back()].second);
}

/// Drops the short detours by which a chain comes back to a vertex, and if `cuts_corners` to a neighbour.
Chain without_detours(const EditableMesh& mesh, const Chain& chain, bool cuts_corners) {
  const auto pass = [&](const Chain& from) {
    Chain tidy;
    for (const uint32_t vertex : from) {
      const auto recent = static_cast<ptrdiff_t>(std::min(tidy.size(), std::max<size_t>(from.size() / 3, 2)));
      tidy.erase(std::find(tidy.end() - recent, tidy.end(), vertex), tidy.end());
      while (cuts_corners && from.size() > 4 && tidy.size() >= 2 &&
             mesh.are_joined(tidy[tidy.size() - 2], vertex))
        tidy.pop_back();
      tidy.push_back(vertex);
    }
    return tidy;
  };
  Chain tidy = pass(chain);
  if (tidy.size() < 4 || tidy.front() != tidy.back()) return tidy;
  // Once more from the far side, for a detour that the start is in.
  tidy.pop_back();
  std::ranges::rotate(tidy, tidy.begin() + std::ssize(tidy) / 2);
  tidy.push_back(tidy.front());
  return pass(tidy);
}

class ChainSplitter {
 public:
  ChainSplitter(EditableMesh& mesh, const SplitListener& on_split) : mesh_(mesh), on_split_(on_split) {}

  /// Makes a vertex at a point of the path. An existing vertex or edge takes a point that is very near it, so
  /// that no needle is made.
  uint32_t vertex_at(const NearestPoint& on) {
    const uint32_t first = locate(mesh_, on);
    const Vec3f shares = shares_of_corners(on.point, mesh_.triangle_at(first));
    for (uint32_t i = 0; i < 3; ++i) {
      const auto share = [&](uint32_t corner) { return shares[static_cast<int>(corner % 3)]; };
      if (share(i + 2) > margin) continue;
      return vertex_along(first + i, share(i + 1) / (share(i) + share(i + 1)));
    }
    return mesh_.split_triangle(first / 3, on.point);
  }

  void extend_to(uint32_t goal, Chain& chain) {
    while (chain.back() != goal && !mesh_.are_joined(chain.back(), goal) && step_towards(goal, chain)) {
    }
    extend_by_shortest_path(mesh_, goal, chain);
  }

 private:
  static constexpr float margin = 0.03F;  ///< What counts as very near, as a barycentric coordinate.

  uint32_t vertex_along(uint32_t edge, float share) {
    const auto [a, b] = std::array{mesh_.from(edge), mesh_.to(edge)};
    if (!(share > margin)) return a;
    if (share > 1 - margin) return b;
    const uint32_t middle =
        mesh_.split_edge(edge, mesh_.position(a) * (1 - share) + mesh_.position(b) * share);
    on_split_(a, b, middle);
    return middle;
  }

  /// Extends the chain across one triangle, in the plane through the goal and that triangle's normal. Returns
  /// false if no such step comes nearer.
  bool step_towards(uint32_t goal, Chain& chain) {
    const Vec3f here = mesh_.position(chain.back());
    const Vec3f to_goal = mesh_.position(goal) - here;
    for (const uint32_t corner : mesh_.fan(chain.back())) {
      const Triangle<float> triangle = mesh_.triangle_at(corner);
      const Vec3f left = cross(area_vector(triangle), to_goal);
      const float right_by = -dot(triangle[1] - here, left);
      const float left_by = dot(triangle[2] - here, left);
      if (right_by < 0 || left_by <= 0) continue;
      const float share = right_by / (right_by + left_by);
      const float nearly = share < margin ? 0 : (share > 1 - margin ? 1 : share);
      if (!(length(triangle[1] * (1 - nearly) + triangle[2] * nearly - mesh_.position(goal)) <
            length(to_goal)))
        continue;
      chain.push_back(vertex_along(next_corner(corner), share));
      return true;
    }
    return false;
  }

  EditableMesh& mesh_;
  const SplitListener& on_split_;
};

}  // namespace

Chain snapped_chain(const EditableMesh& mesh, std::span<const NearestPoint> path) {
  Chain chain;
  for (const NearestPoint& on : path) {
    const uint32_t first = locate(mesh, on);
    const uint32_t vertex = std::ranges::min({mesh.from(first), mesh.to(first), mesh.tip(first)}, {},
                                             [&](uint32_t v) { return length(mesh.position(v) - on.point); });
    if (chain.empty()) chain.push_back(vertex);
    extend_by_shortest_path(mesh, vertex, chain);
  }
  return without_detours(mesh, chain, true);
}

void move_chain(EditableMesh& mesh, const Chain& chain, std::span<const NearestPoint> path) {
  for (const uint32_t vertex : chain) {
    const Vec3f here = mesh.position(vertex);
    const Vec3f goal =
        std::ranges::min(path, {}, [&](const NearestPoint& on) { return length(on.point - here); }).point;
    for (const float share : {1.0F, 0.75F, 0.5F, 0.25F}) {
      const Vec3f moved = here + (goal - here) * share;
      const auto stays_upright = [&](uint32_t corner) {
        const Triangle<float> triangle = mesh.triangle_at(corner);
        const Vec3f before = area_vector(triangle);
        return dot(area_vector<float>({moved, triangle[1], triangle[2]}), before) >
               0.05F * dot(before, before);
      };
      if (!std::ranges::all_of(mesh.fan(vertex), stays_upright)) continue;
      mesh.move(vertex, moved);
      break;
    }
  }
}

Chain split_chain(EditableMesh& mesh, std::span<const NearestPoint> path, const SplitListener& on_split) {
  Chain chain;
  const SplitListener listener = [&](uint32_t a, uint32_t b, uint32_t middle) {
    for (size_t i = 1; i < chain.size(); ++i) {
      if (std::minmax(chain[i - 1], chain[i]) == std::minmax(a, b))
        chain.insert(chain.begin() + static_cast<ptrdiff_t>(i), middle);
    }
    on_split(a, b, middle);
  };
  ChainSplitter splitter(mesh, listener);
  chain.push_back(splitter.vertex_at(path.front()));
  for (const NearestPoint& on : path) {
    const float spacing = std::sqrt(length(area_vector(mesh.triangle_at(locate(mesh, on)))));
    if (length(on.point - mesh.position(chain.back())) > spacing &&
        length(on.point - path.back().point) > spacing / 2)
      splitter.extend_to(splitter.vertex_at(on), chain);
  }
  const bool is_closed = path.front().point == path.back().point;
  splitter.extend_to(is_closed ? chain.front() : splitter.vertex_at(path.back()), chain);
  return without_detours(mesh, chain, false);
}

}  // namespace kigata
