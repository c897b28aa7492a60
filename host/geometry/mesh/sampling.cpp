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

  SurfaceSamples samples{Points::with_size(count), HostBuffer<uint32_t>(count)};
  parallel_for(count, [&](size_t i) {
    const double number = static_cast<double>(i) + 0.5;
    samples.triangles[i] =
        static_cast<uint32_t>(std::ranges::lower_bound(areas, share * number) - areas.begin());
    // Steps of the plastic number's inverse powers fill a square evenly. One half of it is folded over.
    const auto step = [&](double size) {
      return static_cast<float>(number * size - std::floor(number * size));
    };
    const float u = step(0.7548776662466927);
    const float v = step(0.5698402909980532);
    const auto [a, b, c] = mesh.triangle(samples.triangles[i]);
    samples.points.set(
        i, u + v <= 1 ? a + (b - a) * u + (c - a) * v : a + (b - a) * (1 - u) + (c - a) * (1 - v));
  });
  return samples;
}

}  // namespace kigata
