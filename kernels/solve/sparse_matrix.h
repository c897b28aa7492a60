#pragma once

#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// Compressed rows: row i has `values[k]` in column `rows.items[k]`, for k in its range of `rows.offsets`.
struct SparseMatrix {
  IndexLists rows;
  HostBuffer<float> values;
};

struct DeviceSparseMatrix {
  DeviceIndexLists rows;
  DeviceBuffer<float> values;
};

inline DeviceSparseMatrix upload(const DeviceMemory& device, const SparseMatrix& matrix) {
  return {{device.upload(matrix.rows.offsets), device.upload(matrix.rows.items)},
          device.upload(matrix.values)};
}

struct SolveLimits {
  double tolerance = 1e-3;  ///< Of the residual, relative to the largest right-hand side.
  int iterations = 300;
};

}  // namespace kigata
