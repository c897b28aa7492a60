#include "host/methods/simplify/slabs.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The mean difference between the numbers of neighbouring triangles, from a sample. In a mesh that is listed
/// layer by layer, it is about a quarter of a layer.
double mean_reach(const CollapseMesh& mesh, std::span<const uint32_t> triangles) {
  constexpr size_t samples = 500;
  double sum = 0;
  double count = 0;
  for (size_t i = 0; i < triangles.size(); i += triangles.size() / samples + 1) {
    for (uint32_t side = 3 * triangles[i]; side < 3 * triangles[i] + 3; ++side, ++count) {
      if (!mesh.is_border(side)) sum += std::abs(static_cast<double>(mesh.twin(side)) - side) / 3;
    }
  }
  return sum / count;
}

}  // namespace

std::vector<std::span<const uint32_t>> TriangleSlabs::divide(size_t most) {
  // Thicknesses in mean reaches, chosen by trial. Two threads are worth more edges on seams than many are.
  constexpr double thickness = 60;
  constexpr double least_thickness = 16;
  constexpr size_t least_triangles = 4000;  // Fewer do not repay a task.
  const size_t size = triangles_.size();
  most = std::min(most, size / least_triangles);
  if (most < 2) return {triangles()};
  const double length = (triangles().back() - triangles().front()) / (mean_reach(mesh_, triangles()) + 1);
  if (length < 2 * least_thickness) return {triangles()};
  const size_t slabs = std::clamp<size_t>(static_cast<size_t>(length / thickness), 2, most);

  // Steps of the golden section keep each round's seams far from those of the rounds before.
  constexpr double golden_section = 0.381966;
  shift_ = std::fmod(shift_ + golden_section, 1);
  std::vector<std::span<const uint32_t>> runs;
  for (size_t i = 0, begin = 0; i <= slabs; ++i) {
    const double share = (static_cast<double>(i) + shift_) / static_cast<double>(slabs);
    const size_t end = std::min(size, static_cast<size_t>(share * static_cast<double>(size)));
    if (end > begin) runs.push_back(triangles().subspan(begin, end - begin));
    begin = end;
  }
  return runs;
}

void TriangleSlabs::drop_gone() {
  std::vector<size_t> counts(block_count(triangles_.size()));
  parallel_blocks(triangles_.size(), [&](size_t block, size_t begin, size_t end) {
    size_t kept = begin;
    for (size_t i = begin; i < end; ++i) {
      const uint32_t triangle = triangles_[i];
      triangles_[kept] = triangle;
      kept += mesh_.is_gone(triangle) ? 0U : 1U;
    }
    counts[block] = kept - begin;
  });
  size_t size = 0;
  for (size_t block = 0; block < counts.size(); size += counts[block++])
    std::memmove(&triangles_[size], &triangles_[block * parallel_block_size],
                 counts[block] * sizeof(uint32_t));
  triangles_.truncate(size);
}

}  // namespace kigata
