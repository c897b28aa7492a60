// A sheet filter for chosen voxels of a grid of cubes. One window of gradients gives both the structure
// tensor and the Hessian, which is the slope of the gradient across the window. Reading sheets from the
// Hessian is from Sato et al., "Tissue classification based on 3D local intensity structures for volume
// rendering" (2000). Its extreme eigenvalues are taken along the 13 lines to the neighbours, which needs no
// trigonometry, so every device gives the same bits.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/launcher.h"
#include "kernels/polygonize/field.h"
#include "kernels/sheets/sheet.h"

namespace kigata::sheets {

/// The window reaches two voxels each way, with the weights 2 3 4 3 2 along each axis.
inline constexpr int window_reach = 2;
inline constexpr float window_weight = 14 * 14 * 14;

/// The mean of the squared offset along one axis of the window.
inline constexpr float window_variance = 22.0F / 14;

// Unrolled, these loops need more registers than a GPU's thread has.
#ifdef __CUDA_ARCH__
#define KIGATA_UNROLL_ON_CPU _Pragma("unroll 1")
#else
#define KIGATA_UNROLL_ON_CPU KIGATA_UNROLL
#endif

struct FilterVoxel {
  DeviceView<const int16_t> values;
  Vec3<int> size;
  DeviceView<const uint32_t> voxels;
  int ceiling;
  DeviceView<SheetResponse> sheets;

  KIGATA_HD static int lesser(int a, int b) { return a < b ? a : b; }
  KIGATA_HD static int greater(int a, int b) { return a > b ? a : b; }
  KIGATA_HD static int weight(int offset) { return 4 - greater(offset, -offset); }

  KIGATA_HD static size_t within(int place, int count) {
    return static_cast<size_t>(greater(lesser(place, count - 1), 0));
  }

  KIGATA_HD size_t row_start(int y, int z) const {
    return (within(z, size.z) * static_cast<size_t>(size.y) + within(y, size.y)) *
           static_cast<size_t>(size.x);
  }

  KIGATA_HD int value(Vec3<int> at) const { return values[row_start(at.y, at.z) + within(at.x, size.x)]; }

  /// Twice the central difference, between two indices.
  KIGATA_HD int difference(size_t after, size_t before) const {
    return lesser(values[after], ceiling) - lesser(values[before], ceiling);
  }

  KIGATA_HD void measure_window(Vec3<int> centre, SymmetricTensor& structure,
                                SymmetricTensor& hessian) const {
    constexpr int side = 2 * window_reach + 1;
    for (int line = 0; line < side * side; ++line) {
      const int y = line % side - window_reach, z = line / side - window_reach;
      const Vec3<int> at = centre + Vec3<int>{0, y, z};
      const size_t row = row_start(at.y, at.z);
      const size_t next_row = row_start(at.y + 1, at.z), last_row = row_start(at.y - 1, at.z);
      const size_t above = row_start(at.y, at.z + 1), below = row_start(at.y, at.z - 1);
      KIGATA_UNROLL_ON_CPU
      for (int x = -window_reach; x <= window_reach; ++x) {
        const size_t column = within(at.x + x, size.x);
        const Vec3f g =
            Vec3<int>{difference(row + within(at.x + x + 1, size.x), row + within(at.x + x - 1, size.x)),
                      difference(next_row + column, last_row + column),
                      difference(above + column, below + column)}
                .as<float>();
        const Vec3f w = g * static_cast<float>(weight(x) * weight(y) * weight(z));
        const Vec3f d = Vec3<int>{x, y, z}.as<float>();
        structure.diagonal += {w.x * g.x, w.y * g.y, w.z * g.z};
        structure.mixed += {w.y * g.z, w.z * g.x, w.x * g.y};
        hessian.diagonal += {w.x * d.x, w.y * d.y, w.z * d.z};
        hessian.mixed += {w.y * d.z + w.z * d.y, w.z * d.x + w.x * d.z, w.x * d.y + w.y * d.x};
      }
    }
    structure = {structure.diagonal / (4 * window_weight), structure.mixed / (4 * window_weight)};
    constexpr float slope_scale = 2 * window_weight * window_variance;
    hessian = {hessian.diagonal / slope_scale, hessian.mixed / (2 * slope_scale)};
  }

  /// The lesser of the highest values within two steps to either side.
  KIGATA_HD int lower_wall(Vec3<int> at, Vec3<int> step) const {
    return lesser(greater(value(at + step), value(at + step * 2)),
                  greater(value(at - step), value(at - step * 2)));
  }

  KIGATA_HD void operator()(size_t i) const {
    const auto columns = static_cast<uint32_t>(size.x), rows = static_cast<uint32_t>(size.y);
    const Vec3<int> at =
        Vec3<uint32_t>{voxels[i] % columns, voxels[i] / columns % rows, voxels[i] / columns / rows}.as<int>();
    SymmetricTensor structure{}, hessian{};
    measure_window(at, structure, hessian);

    const int own = value(at);
    Vec3<int> normal = neighbour_step(0);
    Vec3<int> layers = normal;
    float most = hessian.along(normal), least = most, steepest = structure.along(normal);
    int ridge = 0;
    KIGATA_UNROLL_ON_CPU
    for (int line = 0; line < neighbour_lines; ++line) {
      const Vec3<int> step = neighbour_step(line);
      const float curvature = hessian.along(step);
      if (const float slope = structure.along(step); slope > steepest) {
        steepest = slope;
        layers = step;
      }
      if (curvature > most) {
        most = curvature;
        normal = step;
      }
      if (curvature < least) least = curvature;
      // The sides are about two voxels away, which along a cube's diagonal is one step.
      const Vec3<int> side = dot(step, step) == 3 ? step : step * 2;
      ridge = greater(ridge, own - greater(value(at + side), value(at - side)));
    }
    // A narrow gap between two cortices is lost in the window's Hessian, but lies along their layers.
    const int wall = greater(lower_wall(at, normal), lower_wall(at, layers));
    sheets[i] = {structure, most + least, static_cast<float>(ridge),
                 static_cast<float>(greater(wall - own, 0))};
  }
};

template <class System>
DeviceBuffer<SheetResponse> filter(const Launcher<System>& launcher, const DeviceBuffer<int16_t>& values,
                                   GridSize size, const DeviceBuffer<uint32_t>& voxels, int16_t ceiling) {
  auto sheets = launcher.template allocate<SheetResponse>(voxels.size());
  launcher.for_each(voxels.size(),
                    FilterVoxel{launcher.read(values), Vec3<uint32_t>{size.x, size.y, size.z}.as<int>(),
                                launcher.read(voxels), ceiling, launcher.write(sheets)});
  return sheets;
}

}  // namespace kigata::sheets
