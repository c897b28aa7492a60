#include "datasets/body/simulate_scan.h"

#include <numbers>
#include <random>

#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata::datasets {

Mesh simulate_scan(const Mesh& body, const Scanner& scanner) {
  std::mt19937 random(scanner.seed);
  const auto any = [&](double reach) {
    return static_cast<float>(reach * (2.0 * static_cast<double>(random()) / UINT32_MAX - 1));
  };
  const auto jitter = [&] { return any(scanner.noise) + any(scanner.noise) + any(scanner.noise); };

  const std::unique_ptr<TriangleIndex> index = index_triangles(body);
  const SurfaceSamples samples = sample_surface(body, 6 * scanner.points);
  const float top =
      std::min(static_cast<float>(scanner.top), static_cast<float>(bounding_box(body.points).high.z - 5));
  const float turn = any(1);
  const HostBuffer<uint32_t> seen = parallel_select(samples.points.size(), [&](size_t i) {
    const Vec3f normal = normalized(area_vector(body.triangle(samples.triangles[i])));
    for (int camera = 0; camera < 6 && samples.points.z[i] < top; ++camera) {
      const float angle = turn + static_cast<float>(camera) * std::numbers::pi_v<float> / 3;
      const Vec3f way =
          normalized(Vec3f{1500 * std::cos(angle), 1500 * std::sin(angle), 1400} - samples.points[i]);
      if (dot(way, normal) > 0.25F && !index->is_blocked({samples.points[i] + normal, way})) return true;
    }
    return false;
  });

  std::vector<Vec3f> points;
  for (const uint32_t i : seen) {
    if (random() % seen.size() < scanner.points)
      points.push_back(samples.points[i] + Vec3f{jitter(), jitter(), jitter()});
  }
  for (size_t i = 0; scanner.sees_floor && i < scanner.points / 4; ++i)
    points.push_back({any(500), any(500), jitter()});
  for (size_t i = 0; i < scanner.points / 200; ++i)
    points.push_back({any(500), any(500), top / 2 + any(top / 2)});
  return {.points = points_from(points)};
}

}  // namespace kigata::datasets
