// Stratified sampling. The triangles' areas are laid end to end, and sample i takes the triangle at the
// middle of the i-th equal stretch. Its place within the triangle comes from the low-discrepancy sequence R2
// of Roberts, "The Unreasonable Effectiveness of Quasirandom Sequences".
#include "host/geometry/mesh/sampling.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/base/feedback/errors.h"
#include "kernels/core/parallel.h"

namespace kigata {

SurfaceSamples sample_surface(const Mesh& mesh, size_t count) {
  HostBuffer<double> areas(mesh.triangle_count());
  parallel_for(areas.size(),
               [&](size_t i) { areas[i] = length(area_vector(mesh.triangle(i)).as<double>()); });
  std::partial_sum(areas.begin(), areas.end(), areas.begin());
  const double share = areas.empty() ? 0 : areas[areas.size() - 1] / static_cast<double>(count);
  if (!(share > 0)) throw InputError("the mesh has no area.");

  // 1 / p and 1 / p^2, where the plastic number p is the real root of p^3 = p + 1.
  constexpr double r2_step_u = 0.7548776662466927;
  constexpr double r2_step_v = 0.5698402909980532;
  SurfaceSamples samples{Points::with_size(count), HostBuffer<uint32_t>(count)};
  parallel_for(count, [&](size_t i) {
    const double number = static_cast<double>(i) + 0.5;
    samples.triangles[i] =
        static_cast<uint32_t>(std::ranges::lower_bound(areas, share * number) - areas.begin());
    // The sequence fills a square evenly. The half beyond the triangle is folded back onto it.
    const auto step = [&](double size) {
      return static_cast<float>(number * size - std::floor(number * size));
    };
    const float u = step(r2_step_u);
    const float v = step(r2_step_v);
    const auto [a, b, c] = mesh.triangle(samples.triangles[i]);
    samples.points.set(
        i, u + v <= 1 ? a + (b - a) * u + (c - a) * v : a + (b - a) * (1 - u) + (c - a) * (1 - v));
  });
  return samples;
}

}  // namespace kigata
