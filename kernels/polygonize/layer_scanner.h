// The tuned path's first pass: it reads two slices of voxels, and records for the layer of cells between them
// all that the second pass needs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/polygonize/element.h"
#include "kernels/polygonize/vector_loops.h"

namespace kigata::polygonize {

/// What one layer contributes to the surface.
struct LayerNotes {
  std::span<const uint8_t> cases;                    ///< For each cell with triangles, by row and column.
  std::array<std::span<const PackedSite>, 3> sites;  ///< The edges that carry vertices, by axis.
  std::array<const float*, 3> crossings{};           ///< For each site, the fraction along its edge.
  size_t corner_count = 0;
};

/// One thread's working space. The notes that it returns live as long as it does.
class LayerScanner {
 public:
  /// `voxels` are those of `field`, in host memory. Both must outlive the scanner.
  LayerScanner(const Field& field, const std::byte* voxels);

  /// Sets the layer that `scan_next` begins with. It must be called first.
  void start_at(uint32_t layer);
  /// Scans one layer and moves to the one above, for which it keeps the signs of the plane between them.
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
  HostBuffer<uint64_t> lower_, upper_;  ///< The sign planes below and above the current layer.
  CellLists found_;
  std::vector<HostBuffer<std::byte>> blocks_;  ///< An arena that holds the notes.
  size_t used_of_last_block_ = 0;
};

}  // namespace kigata::polygonize
