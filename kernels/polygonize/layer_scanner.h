// The tuned path's first pass: from two slices of voxels to compact notes on the layer between them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/polygonize/element.h"
#include "kernels/polygonize/vector_loops.h"

namespace kigata::polygonize {

struct LayerNotes {
  std::span<const uint8_t> cases;                    ///< Of the cells with triangles, by row and column.
  std::array<std::span<const PackedSite>, 3> sites;  ///< Of the vertices, by axis.
  std::array<const float*, 3> crossings{};           ///< One for each site.
  size_t corner_count = 0;
};

/// One thread's working space. The notes that it returns live as long as it does.
class LayerScanner {
 public:
  LayerScanner(const Field& field, const std::byte* voxels);

  void start_at(uint32_t layer);
  LayerNotes scan_next();

 private:
  void classify_plane(uint32_t plane, HostBuffer<uint64_t>& signs) const;
  const float* note_crossings(std::span<const PackedSite> sites, uint32_t axis);

  template <class T>
  T* reserve(size_t count);
  template <class T>
  std::span<const T> keep(const T* values, size_t count);

  const Field& field_;
  const std::byte* voxels_;
  SignLayout layout_;
  uint32_t layer_ = 0;
  HostBuffer<uint64_t> lower_, upper_;
  CellLists found_;
  std::vector<HostBuffer<std::byte>> blocks_;
  size_t used_of_last_block_ = 0;
};

}  // namespace kigata::polygonize
