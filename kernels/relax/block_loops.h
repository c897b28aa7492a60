// The smoother's data as the CPU keeps it, and the vector loops over one block of vertices.
//
// Eight consecutive vertices form a group and take one lane each. Their rings are stored side by side, and
// padded to the longest: the sliced ELLPACK format of Kreutzer, Hager, Wellein, Fehske and Bishop, SIAM J.
// Sci. Comput. 36 (2014). What neighbours read of each other is kept by vertex, so that one load fetches it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "kernels/relax/smoothing_options.h"
#include "kernels/relax/smoothing_steps.h"

namespace kigata::relax {

inline constexpr size_t group_size = 8;

/// A block is the unit by which a sweep advances. It is a small part of a layer of a CT's surface.
inline constexpr size_t block_size = 1024;
inline constexpr size_t block_groups = block_size / group_size;

struct alignas(16) PaddedPoint {
  float x, y, z, unused;
};

/// As VertexFlux in volume_smoothing.h.
struct Flux {
  float curvature, capacity;
};

/// One vertex for each lane of a group, counted from the first of the group's block.
struct NeighbourRow {
  int32_t lanes[group_size];
};

struct VertexGroup {
  float original[3][group_size];
  float velocity[3][group_size];
  float normal[3][group_size];
  int32_t valence[group_size];
};

struct BlockView {
  VertexGroup* groups;
  /// For each group, its rings' number of rows, which is 2 at least. The rows of all groups follow each
  /// other.
  const uint32_t* widths;
  /// A ring is padded with its first vertex. A vertex without a ring has only itself, and a valence of 1.
  const NeighbourRow* rings;
  /// Of the block's first vertex. Those of the neighbours lie before and after; one more flux must be
  /// readable.
  PaddedPoint* points;
  Flux* fluxes;
};

/// Returns the lowest and the highest of `indices`, which must not be empty.
std::pair<uint32_t, uint32_t> index_range(std::span<const uint32_t> indices);

/// Orders the wedges of a block into rings. `nexts` and `previouses` are laid out as the rings are, and hold
/// as many wedges for each vertex as its group's `valence` says; `nexts` is overwritten. Returns the highest
/// neighbour, or 0 if that is higher.
int32_t link_rings(VertexGroup* groups, const uint32_t* widths, NeighbourRow* nexts,
                   const NeighbourRow* previouses, NeighbourRow* rings);

/// MeasureVertex and MoveVertex of volume_smoothing.h, for a whole block.
void measure_block(const BlockView& block, SmoothingStep step);
void move_block(const BlockView& block, SmoothingStep step, const SmoothingOptions& options);

}  // namespace kigata::relax
