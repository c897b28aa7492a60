// From points all over the surface, a ray goes inwards along the normal. If it meets a face that looks the
// opposite way within the wall's thickness, the ray's midpoint is on the medial surface of a thin wall.
#include "host/methods/solids/thin_walls.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Visits the centres of pieces of a triangle that are no longer than `spacing`.
void for_each_centre(const Triangle<float>& whole, float spacing, const auto& visit) {
  std::vector<Triangle<float>> pieces{whole};
  while (!pieces.empty()) {
    Triangle<float> piece = pieces.back();
    pieces.pop_back();
    const auto side = [&](size_t i) { return length(piece[(i + 1) % 3] - piece[i]); };
    while (side(0) < side(1) || side(0) < side(2)) std::ranges::rotate(piece, piece.begin() + 1);
    if (side(0) <= spacing) {
      visit((piece[0] + piece[1] + piece[2]) / 3);
      continue;
    }
    const Vec3f middle = (piece[0] + piece[1]) / 2;
    pieces.push_back({piece[0], middle, piece[2]});
    pieces.push_back({middle, piece[1], piece[2]});
  }
}

}  // namespace

Mesh middles_of_thin_walls(const Mesh& mesh, double wall, double spacing) {
  constexpr float facing_cosine = -0.7F;  // Faces that meet at a wider angle are a corner, not a wall.
  // A ray starts just under the surface, so that it does not meet its own triangle.
  constexpr float coordinate_rounding = 1e-6F;
  constexpr float depth_in_spacings = 1e-4F;
  const std::unique_ptr<TriangleIndex> index = index_triangles(mesh);
  const auto normal_of = [&](size_t triangle) { return normalized(area_vector(mesh.triangle(triangle))); };
  std::vector<std::vector<Vec3f>> found(block_count(mesh.triangle_count()));
  parallel_blocks(mesh.triangle_count(), [&](size_t block, size_t begin, size_t end) {
    for (size_t triangle = begin; triangle < end; ++triangle) {
      const Vec3f normal = normal_of(triangle);
      for_each_centre(mesh.triangle(triangle), static_cast<float>(2 * spacing), [&](Vec3f point) {
        const Vec3f start = point - normal * (coordinate_rounding * largest(abs(point)) +
                                              depth_in_spacings * static_cast<float>(spacing));
        const std::optional<RayHit> hit = index->first_hit({start, -normal, static_cast<float>(wall)});
        if (hit && dot(normal_of(hit->triangle), normal) < facing_cosine)
          found[block].push_back(start - normal * (hit->distance / 2));
      });
    }
  });

  std::vector<Vec3f> middles;
  for (const std::vector<Vec3f>& some : found) middles.insert(middles.end(), some.begin(), some.end());
  Mesh result{Points::with_size(middles.size()), HostBuffer<uint32_t>(3 * middles.size())};
  parallel_for(middles.size(), [&](size_t i) {
    result.points.set(i, middles[i]);
    std::fill_n(&result.corners[3 * i], 3, static_cast<uint32_t>(i));
  });
  return result;
}

}  // namespace kigata
