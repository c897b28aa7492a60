// A stratified sample: the layers of cells are split into equal strata, and one layer is drawn from each, so
// that no period in the volume can mislead it. Triangles are counted on the sign bits.
#include "host/methods/surface/triangle_estimate.h"

#include <cmath>
#include <cstddef>
#include <random>

#include "kernels/polygonize/layer_scanner.h"

namespace kigata {
namespace {

struct TriangleEstimate {
  double triangles = 0;
  double standard_error = 0;
};

/// There must be at least two strata, and a layer for each.
TriangleEstimate sample_layers(const Level& level, uint32_t strata) {
  const VolumeHeader& header = level.volume->header();
  const GridSize size = header.geometry.size;
  const Field field{.type = header.type, .size = {size.x, size.y, 2}, .iso = level.stored_iso};
  HostBuffer<std::byte> slices(2 * header.slice_bytes());
  std::minstd_rand random;  // NOLINT(cert-msc*): the same input must always get the same answer.
  double sum = 0;
  double squared_steps = 0;
  double previous = 0;
  for (uint32_t i = 0; i < strata; ++i) {
    const uint32_t first = i * (size.z - 1) / strata;
    const uint32_t layers = (i + 1) * (size.z - 1) / strata - first;
    level.volume->read(first + static_cast<uint32_t>(random() % layers), slices);
    polygonize::LayerScanner scanner(field, slices.data());
    scanner.start_at(1);
    const double triangles = layers * static_cast<double>(scanner.scan_next().corner_count) / 3;
    sum += triangles;
    if (i > 0) squared_steps += (triangles - previous) * (triangles - previous);
    previous = triangles;
  }
  // The variance within strata, from successive differences (Wolter, "Introduction to Variance Estimation").
  return {sum, std::sqrt(strata * squared_steps / (2 * (strata - 1)))};
}

}  // namespace

bool surely_exceeds(const Level& level, uint64_t triangles) {
  constexpr uint32_t strata_to_suspect = 8;
  constexpr uint32_t strata_to_tell = 128;
  const auto limit = static_cast<double>(triangles);
  if (level.volume->geometry().size.z <= 2 * strata_to_tell || level.volume->is_sequential() ||
      sample_layers(level, strata_to_suspect).triangles <= limit)
    return false;
  // A false refusal is worse than a late one. The share allows for empty layers that the sample missed.
  constexpr double standard_errors = 4;
  constexpr double trusted_share = 0.9;
  const TriangleEstimate estimate = sample_layers(level, strata_to_tell);
  return trusted_share * estimate.triangles - standard_errors * estimate.standard_error > limit;
}

}  // namespace kigata
