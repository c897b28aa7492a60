// Each solid has a pressure, and a wall moves along its normal by the difference of the pressures on its
// sides. Newton's method finds the pressures. The walls move so little that their normals and areas are taken
// once.
#include "host/methods/walls/swell.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "host/geometry/primitives/lanes.h"
#include "host/methods/walls/tether.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// A triangle's `area_vector`, with its length in the fourth lane.
[[gnu::flatten]] Float4 normal_and_length(const Mesh& mesh, size_t triangle) {
  const Vec3f normal = area_vector(mesh.triangle(triangle));
  return Float4{normal.x, normal.y, normal.z, length(normal)};
}

/// Adds up `normal_and_length` at the vertices from `first` up to `end`, over the triangles of one block.
[[gnu::flatten]] void add_normals(const Mesh& mesh, size_t block, size_t first, size_t end, Float4* sums) {
  const size_t last = std::min((block + 1) * parallel_block_size, mesh.triangle_count());
  for (size_t i = block * parallel_block_size; i < last; ++i) {
    const Float4 normal = normal_and_length(mesh, i);
    for (const size_t vertex : std::span<const uint32_t, 3>(&mesh.corners[3 * i], 3)) {
      if (vertex - first < end - first) sums[vertex] += normal;
    }
  }
}

/// For each vertex, the sum of its triangles' `normal_and_length`. Each thread has a range of vertices and
/// goes through the blocks of triangles that reach it, so the order of a sum does not depend on the threads.
HostBuffer<Float4> summed_normals(const Mesh& mesh) {
  std::vector<std::pair<uint32_t, uint32_t>> reaches(block_count(mesh.triangle_count()));
  parallel_blocks(mesh.triangle_count(), [&](size_t block, size_t begin, size_t end) {
    uint32_t low = UINT32_MAX;
    uint32_t high = 0;
    for (const uint32_t vertex : std::span(&mesh.corners[3 * begin], 3 * (end - begin))) {
      low = std::min(low, vertex);
      high = std::max(high, vertex);
    }
    reaches[block] = {low, high};
  });
  HostBuffer<Float4> sums(mesh.points.size());
  const size_t tasks = thread_count();
  parallel_tasks(tasks, [&](size_t task) {
    const size_t first = sums.size() * task / tasks;
    const size_t end = sums.size() * (task + 1) / tasks;
    std::fill(sums.data() + first, sums.data() + end, Float4{});
    for (size_t block = 0; block < reaches.size(); ++block) {
      if (reaches[block].first < end && reaches[block].second >= first)
        add_normals(mesh, block, first, end, sums.data());
    }
  });
  return sums;
}

/// Six times the volume that the triangles from `begin` up to `end` add to each solid, as seen from `apex`.
[[gnu::flatten]] void add_volumes(const Walls& walls, size_t begin, size_t end, Vec3f apex, double* sums) {
  for (size_t i = begin; i < end; ++i) {
    const std::array<Vec3f, 3> triangle = walls.mesh.triangle(i);
    const double volume = dot(area_vector(triangle), triangle[0] - apex);
    sums[walls.sides[i].inside] += volume;
    if (walls.sides[i].outside != 0) sums[walls.sides[i].outside] -= volume;
  }
}

/// How much each solid lacks of its entry in `volumes`. Here the solids count from 1.
std::vector<double> lacking_volumes(const Walls& walls, std::span<const double> volumes) {
  constexpr size_t most_tasks = 32;
  const size_t count = walls.sides.size();
  std::vector<std::vector<double>> sums(std::min(most_tasks, block_count(count)));
  parallel_tasks(sums.size(), [&](size_t task) {
    sums[task].resize(volumes.size() + 1);
    add_volumes(walls, count * task / sums.size(), count * (task + 1) / sums.size(), walls.mesh.points[0],
                sums[task].data());
  });
  std::vector<double> lacking{0};
  lacking.insert(lacking.end(), volumes.begin(), volumes.end());
  for (const std::vector<double>& of_task : sums) {
    for (size_t solid = 1; solid < lacking.size(); ++solid) lacking[solid] -= of_task[solid] / 6;
  }
  return lacking;
}

/// For each solid from 1, its neighbours with the area of the wall to each.
using Neighbours = std::vector<std::vector<std::pair<uint16_t, double>>>;

/// A vertex stands for a third of its triangles.
Neighbours wall_areas(const Walls& walls, const WallVertices& located, std::span<const Float4> normals,
                      std::span<const Float4> seam_normals) {
  std::map<Sides, double> shared;
  std::vector<double> exposed(walls.solids.size() + 1, 0);
  auto last = shared.end();
  const auto add = [&](Sides sides, Float4 normal) {
    if (sides.outside != 0 && (last == shared.end() || last->first != sides))
      last = shared.try_emplace(sides).first;
    (sides.outside == 0 ? exposed[sides.inside] : last->second) += normal[3];
  };
  for (size_t i = 0; i < normals.size(); ++i) add(located.sides[i], normals[i]);
  for (size_t i = 0; i < seam_normals.size(); ++i)
    add(walls.sides[located.seams.corners.items[i] / 3], seam_normals[i]);
  Neighbours neighbours(exposed.size());
  for (size_t solid = 1; solid < exposed.size(); ++solid)
    neighbours[solid].emplace_back(0, exposed[solid] / 6);
  for (const auto& [sides, sum] : shared) {
    neighbours[sides.inside].emplace_back(sides.outside, sum / 6);
    neighbours[sides.outside].emplace_back(sides.inside, sum / 6);
  }
  return neighbours;
}

/// The pressures, in millimetres, that give the solids what they lack. The background's is 0.
std::vector<double> find_pressures(const Neighbours& neighbours, std::span<const double> lacking,
                                   double most_swell) {
  constexpr int gauss_seidel_sweeps = 30;
  std::vector<double> pressures(lacking.size(), 0);
  for (int sweep = 0; sweep < gauss_seidel_sweeps; ++sweep) {
    for (size_t solid = 1; solid < pressures.size(); ++solid) {
      double area = 0;
      double wanted = lacking[solid];
      for (const auto& [other, shared] : neighbours[solid]) {
        area += shared;
        wanted += shared * pressures[other];
      }
      if (area > 0) pressures[solid] = std::clamp(wanted / area, -most_swell, most_swell);
    }
  }
  return pressures;
}

/// Moves vertices from where smoothing left them. It has plain pointers, so that a loop can keep a copy of it
/// in registers.
class Sweller {
 public:
  Sweller(Points& points, const Points& start, const Points& unsmoothed, const SmoothingOptions& options)
      : points_{points.x.data(), points.y.data(), points.z.data()},
        start_{start.x.data(), start.y.data(), start.z.data()},
        unsmoothed_{unsmoothed.x.data(), unsmoothed.y.data(), unsmoothed.z.data()},
        tether_(options, tether_stretch),
        most_swell_(options.most_swell) {}

  /// `move` adds to the vertex's earlier ones.
  [[gnu::always_inline]] void push(size_t vertex, Float4 move) const {
    const auto load = [&](const auto& arrays) {
      return Float4{arrays.x[vertex], arrays.y[vertex], arrays.z[vertex], 0};
    };
    const Float4 start = load(start_);
    const Float4 unsmoothed = load(unsmoothed_);
    Float4 swell = load(points_) - start + move;
    const Float4 squares = swell * swell;
    const float square = squares[0] + squares[1] + squares[2];
    if (square > most_swell_ * most_swell_) swell *= most_swell_ / std::sqrt(square);
    const Float4 point = unsmoothed + tether_.hold(start + swell - unsmoothed);
    points_.x[vertex] = point[0];
    points_.y[vertex] = point[1];
    points_.z[vertex] = point[2];
  }

 private:
  /// A vertex at the end of its tether can still yield a little.
  static constexpr float tether_stretch = 1.1F;

  Vec3<float*> points_;
  Vec3<const float*> start_, unsmoothed_;
  Tether tether_;
  float most_swell_;
};

}  // namespace

void swell_to_volumes(Walls& walls, const WallVertices& located, const Points& unsmoothed,
                      std::span<const double> volumes, const SmoothingOptions& options) {
  // Two steps leave a tenth of a per cent in a solid of a hundred voxels.
  constexpr int newton_steps = 2;
  const HostBuffer<uint32_t>& seam_corners = located.seams.corners.items;
  const HostBuffer<Float4> normals = summed_normals(walls.mesh);
  HostBuffer<Float4> seam_normals(seam_corners.size());
  parallel_for(seam_corners.size(),
               [&](size_t i) { seam_normals[i] = normal_and_length(walls.mesh, seam_corners[i] / 3); });
  const Neighbours neighbours = wall_areas(walls, located, normals, seam_normals);

  const Points start = walls.mesh.points.clone();
  const Sweller sweller(walls.mesh.points, start, unsmoothed, options);
  std::vector<double> lacking;
  std::vector<double> asked(volumes.size() + 1, 0);
  for (int step = 0; step < newton_steps; ++step) {
    // Vertices at the end of their tether do not move, so a solid that gained less than it asked for asks for
    // more.
    const std::vector<double> lacked = std::exchange(lacking, lacking_volumes(walls, volumes));
    for (size_t solid = 0; solid < asked.size(); ++solid) {
      constexpr double most_boost = 2;
      const double gained = step == 0 ? 0 : lacked[solid] - lacking[solid];
      asked[solid] = lacking[solid] * (gained == 0 ? 1 : std::clamp(asked[solid] / gained, 1.0, most_boost));
    }
    const std::vector<double> pressures = find_pressures(neighbours, asked, options.most_swell);
    const auto push = [&](Sides sides) {
      return static_cast<float>(pressures[sides.inside] - pressures[sides.outside]);
    };
    // A vertex moves by the mean of its triangles' moves, weighted by area. One on a seam has no sides, and
    // so no push in the first loop.
    parallel_blocks(normals.size(), [&](size_t, size_t begin, size_t end) {
      const Sweller local = sweller;
      for (size_t i = begin; i < end; ++i) {
        if (normals[i][3] > 0) local.push(i, normals[i] * (push(located.sides[i]) / normals[i][3]));
      }
    });
    parallel_for(located.seams.vertices.size(), [&](size_t star) {
      Float4 pushes{};
      for (size_t i = located.seams.corners.offsets[star]; i < located.seams.corners.offsets[star + 1]; ++i)
        pushes += seam_normals[i] * push(walls.sides[seam_corners[i] / 3]);
      const uint32_t vertex = located.seams.vertices[star];
      if (normals[vertex][3] > 0) sweller.push(vertex, pushes / normals[vertex][3]);
    });
  }
}

}  // namespace kigata
