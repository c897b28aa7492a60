#include "host/methods/walls/smooth_walls.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "host/geometry/rays/crossings.h"
#include "host/methods/walls/patches.h"
#include "host/methods/walls/uncross.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The seams as a graph. Its nodes are counted from 0.
struct SeamGraph {
  std::vector<uint32_t> vertices;  ///< The walls' vertex of each node, rising.
  std::vector<std::vector<uint32_t>> neighbours;

  explicit SeamGraph(const WallPatches& patches) {
    // An edge between two vertices on seams is a seam itself if it is a border of its patch.
    const HostBuffer<uint32_t>& corners = patches.mesh.corners;
    std::vector<std::pair<uint32_t, uint32_t>> edges;
    for (uint32_t corner = 0; corner < corners.size(); ++corner) {
      const uint32_t from = corners[corner];
      if (patches.is_on_seam[from] != 0 && patches.is_on_seam[corners[next_corner(corner)]] != 0)
        edges.emplace_back(from, corners[next_corner(corner)]);
    }
    std::ranges::sort(edges);
    std::map<uint32_t, std::vector<uint32_t>> links;
    for (const auto& [from, to] : edges) {
      if (std::ranges::binary_search(edges, std::pair(to, from))) continue;
      links[patches.originals[from]].push_back(patches.originals[to]);
      links[patches.originals[to]].push_back(patches.originals[from]);
    }
    for (const auto& [vertex, linked] : links) vertices.push_back(vertex);
    for (auto& [vertex, linked] : links) {
      std::ranges::sort(linked);
      linked.erase(std::ranges::unique(linked).begin(), linked.end());
      for (uint32_t& other : linked)
        other = static_cast<uint32_t>(std::ranges::lower_bound(vertices, other) - vertices.begin());
      neighbours.push_back(std::move(linked));
    }
  }

  /// The mean of `values` at a node's neighbours, less its own.
  Vec3f laplacian(std::span<const Vec3f> values, size_t node) const {
    Vec3f sum{};
    for (const uint32_t other : neighbours[node]) sum += values[other];
    return sum / static_cast<float>(neighbours[node].size()) - values[node];
  }
};

/// `move`, shortened to what the tether allows when it is `stretch` times as long.
Vec3f tethered(Vec3f move, const SmoothingOptions& options, float stretch) {
  const auto& [first, second, third] = options.tether;
  const float strain = largest(abs(Vec3f{dot(first, move), dot(second, move), dot(third, move)}));
  return move / std::max(strain / stretch, 1.0F);
}

/// Lessens the seams' bending, which unlike averaging does not shrink them.
void smooth_seams(WallPatches& patches, const SmoothingOptions& options) {
  // The Laplacian's eigenvalues reach 2, so its square is stable for steps below a half.
  constexpr float step = 0.4F;
  // A seam has two vertices to a voxel, so it takes more rounds than a wall to lose the same ripples.
  constexpr int rounds_per_wall_round = 4;
  const SeamGraph graph(patches);
  Points& points = patches.mesh.points;
  std::vector<Vec3f> positions;
  positions.reserve(graph.vertices.size());
  for (const uint32_t vertex : graph.vertices) positions.push_back(points[vertex]);
  const std::vector<Vec3f> starts = positions;
  std::vector<Vec3f> bends(positions.size());
  for (int round = 0; round < rounds_per_wall_round * options.rounds; ++round) {
    parallel_for(bends.size(), [&](size_t node) { bends[node] = graph.laplacian(positions, node); });
    parallel_for(bends.size(), [&](size_t node) {
      const Vec3f move = positions[node] - starts[node] - graph.laplacian(bends, node) * step;
      positions[node] = starts[node] + tethered(move, options, 1);
    });
  }
  for (size_t node = 0; node < positions.size(); ++node) points.set(graph.vertices[node], positions[node]);
  for (size_t copy = 0; copy < points.size(); ++copy) points.set(copy, points[patches.originals[copy]]);
}

/// For each pair of solids that touch, their wall's area and the volume under it, as seen from one apex.
std::map<Sides, Measures> measure_walls(const Walls& walls) {
  const Vec3d apex = walls.mesh.points[0].as<double>();
  std::vector<std::map<Sides, Measures>> blocks(block_count(walls.sides.size()));
  parallel_blocks(walls.sides.size(), [&](size_t block, size_t begin, size_t end) {
    Measures* sum = nullptr;
    for (size_t i = begin; i < end; ++i) {
      if (i == begin || walls.sides[i] != walls.sides[i - 1]) sum = &blocks[block][walls.sides[i]];
      const std::array<Vec3f, 3> triangle = walls.mesh.triangle(i);
      const Vec3d normal = area_vector(triangle).as<double>();
      sum->area += length(normal) / 2;
      sum->volume += dot(normal, triangle[0].as<double>() - apex) / 6;
    }
  });
  std::map<Sides, Measures> all;
  for (const auto& block : blocks) {
    for (const auto& [sides, measures] : block) all[sides] += measures;
  }
  return all;
}

/// Each solid has a pressure, and a wall moves by the difference of the pressures on its sides. Returns the
/// pressures, in millimetres, that bring the solids to their volumes. The background's is 0.
std::vector<double> find_pressures(const Walls& walls, std::span<const double> volumes, double most_swell) {
  constexpr int gauss_seidel_sweeps = 30;
  std::vector<double> lacking{0};
  lacking.insert(lacking.end(), volumes.begin(), volumes.end());
  std::vector<std::vector<std::pair<uint16_t, double>>> areas(lacking.size());
  for (const auto& [sides, measures] : measure_walls(walls)) {
    lacking[sides.inside] -= measures.volume;
    lacking[sides.outside] += measures.volume;
    areas[sides.inside].emplace_back(sides.outside, measures.area);
    areas[sides.outside].emplace_back(sides.inside, measures.area);
  }
  std::vector<double> pressures(lacking.size(), 0);
  for (int sweep = 0; sweep < gauss_seidel_sweeps; ++sweep) {
    for (size_t solid = 1; solid < pressures.size(); ++solid) {
      double area = 0;
      double wanted = lacking[solid];
      for (const auto& [other, shared] : areas[solid]) {
        area += shared;
        wanted += shared * pressures[other];
      }
      if (area > 0) pressures[solid] = std::clamp(wanted / area, -most_swell, most_swell);
    }
  }
  return pressures;
}

/// A vertex moves by the mean of its triangles' moves along their normals, weighted by area.
void restore_volumes(Walls& walls, const Points& unsmoothed, std::span<const double> volumes,
                     const SmoothingOptions& options) {
  // A vertex at the end of its tether can still yield a little.
  constexpr float tether_stretch = 1.1F;
  const float most_swell = options.most_swell;
  constexpr int newton_steps = 3;
  Points& points = walls.mesh.points;
  const Points start = points.clone();
  for (int step = 0; step < newton_steps; ++step) {
    const std::vector<double> pressures = find_pressures(walls, volumes, most_swell);
    std::vector<Vec3f> pushes(points.size(), Vec3f{});
    std::vector<float> areas(points.size(), 0);
    for (size_t i = 0; i < walls.sides.size(); ++i) {
      const Vec3f normal = area_vector(walls.mesh.triangle(i));
      const auto push =
          static_cast<float>(pressures[walls.sides[i].inside] - pressures[walls.sides[i].outside]);
      for (const uint32_t vertex : std::span(&walls.mesh.corners[3 * i], 3)) {
        pushes[vertex] += normal * push;
        areas[vertex] += length(normal);
      }
    }
    parallel_for(points.size(), [&](size_t i) {
      if (areas[i] == 0) return;
      const Vec3f move = points[i] - start[i] + pushes[i] / areas[i];
      const Vec3f swollen = start[i] + move / std::max(length(move) / most_swell, 1.0F);
      points.set(i, unsmoothed[i] + tethered(swollen - unsmoothed[i], options, tether_stretch));
    });
  }
}

/// Of the triangles that are at most one edge from a seam.
HostBuffer<uint32_t> corners_near_seams(const Mesh& mesh, const WallPatches& patches) {
  const auto triangles_at = [&](std::span<const uint8_t> is_marked) {
    return parallel_select(mesh.triangle_count(), [&](size_t i) {
      return std::ranges::any_of(std::span(&mesh.corners[3 * i], 3),
                                 [&](uint32_t vertex) { return is_marked[vertex] != 0; });
    });
  };
  std::vector<uint8_t> is_near(mesh.points.size(), 0);
  for (const size_t triangle : triangles_at(patches.is_on_seam)) {
    for (const uint32_t vertex : std::span(&mesh.corners[3 * triangle], 3)) is_near[vertex] = 1;
  }
  const HostBuffer<uint32_t> near = triangles_at(is_near);
  HostBuffer<uint32_t> corners(3 * near.size());
  parallel_for(corners.size(), [&](size_t i) { corners[i] = mesh.corners[size_t{3} * near[i / 3] + i % 3]; });
  return corners;
}

}  // namespace

Points smoothed_points(const Mesh& mesh, const SmoothingOptions& options, Job& job) {
  constexpr double vertex_rounds_per_second = 2e7;
  return job.devices.run(
      static_cast<double>(mesh.points.size()) * options.rounds / vertex_rounds_per_second,
      [&](const Backend& backend) {
        return download(
            backend, backend.smooth({upload(backend, mesh.points), backend.upload(mesh.corners)}, options));
      });
}

Walls smooth_walls(Walls walls, SmoothingOptions options, std::span<const double> volumes,
                   CrossingSearch search, Job& job) {
  const Feedback::Timer timer(job.feedback, "smooth");
  WallPatches patches = cut_along_seams(walls);
  smooth_seams(patches, options);
  options.volume = 0;
  const Points smoothed = smoothed_points(patches.mesh, options, job);
  const Points before = std::exchange(walls.mesh.points, Points::with_size(walls.mesh.points.size()));
  parallel_for(walls.mesh.points.size(), [&](size_t i) {
    walls.mesh.points.set(i, patches.is_on_seam[i] != 0 ? patches.mesh.points[i] : smoothed[i]);
  });
  if (options.most_swell > 0) restore_volumes(walls, before, volumes, options);
  Mesh searched = share(walls.mesh);
  if (search == CrossingSearch::near_seams) searched.corners = corners_near_seams(walls.mesh, patches);
  undo_crossings(searched, before, find_crossings(searched));  // It moves the points that the two share.
  return walls;
}

}  // namespace kigata
