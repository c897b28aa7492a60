// Area and enclosed volume (by the divergence theorem), summed in double.
#pragma once

#include "kernels/core/launcher.h"
#include "kernels/reduce/measures.h"

namespace kigata::reduce {

/// The triangles that one element sums. The blocks are fixed and added in order on the host, because the
/// order of thrust::reduce changes with the device and the thread count.
inline constexpr size_t block_triangles = 256;

struct MeasureBlock {
  PointsView<const float> points;
  DeviceView<const uint32_t> corners;
  Vec3d apex;
  DeviceView<Measures> sums;

  KIGATA_HD Vec3d corner(size_t index) const { return points[corners[index]].as<double>(); }

  KIGATA_HD void operator()(size_t block) const {
    const size_t first = 3 * block_triangles * block;
    double double_area = 0;
    double sixfold_volume = 0;
    for (size_t at = first; at < first + 3 * block_triangles && at < corners.size(); at += 3) {
      const Vec3d a = corner(at);
      const Vec3d normal = cross(corner(at + 1) - a, corner(at + 2) - a);
      double_area += length(normal);
      sixfold_volume += dot(a - apex, normal);
    }
    sums[block].area = double_area / 2;
    sums[block].volume = sixfold_volume / 6;
  }
};

template <class System>
Measures area_and_volume(const Launcher<System>& launcher, const DeviceMesh& mesh, Vec3d apex) {
  auto sums =
      launcher.template allocate<Measures>((mesh.triangle_count() + block_triangles - 1) / block_triangles);
  launcher.for_each(sums.size(), MeasureBlock{launcher.read(mesh.points), launcher.read(mesh.corners), apex,
                                              launcher.write(sums)});
  Measures total;
  for (const Measures& block : launcher.memory().download(sums)) total += block;
  return total;
}

}  // namespace kigata::reduce
