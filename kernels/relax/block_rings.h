// Builds the rings of a range of vertices for the CPU's smoother, from only the triangles that can touch it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/core/host_buffer.h"
#include "kernels/relax/block_loops.h"

namespace kigata::relax {

/// A few consecutive triangles.
struct TriangleRun {
  HostBuffer<uint32_t> corners;
  uint64_t base = 0;                 ///< The vertex from which `corners` count.
  uint64_t lowest = 0, highest = 0;  ///< The range of the vertices that they use.
};

/// Cuts triangles into runs that share their memory.
std::vector<TriangleRun> triangle_runs(const HostBuffer<uint32_t>& corners, uint64_t base);

/// All that only a block's own vertices read. Its size is fixed, so that it can be used again for a later
/// one.
struct BlockMemory {
  /// Valences average 6, and the longest ring of a group about 7.
  static constexpr size_t usual_rows = 8 * block_groups;

  VertexGroup groups[block_groups];
  NeighbourRow rings[usual_rows];
  uint32_t widths[block_groups];
};

struct VertexBlock {
  BlockMemory* memory = nullptr;
  std::vector<NeighbourRow> long_rings;  ///< In place of those in `memory`, if they are too few.
  /// The last block that has a neighbour of this one's vertices, or else this one.
  uint64_t last_neighbour = 0;

  NeighbourRow* rings() { return long_rings.empty() ? memory->rings : long_rings.data(); }
};

/// A counting sort of the triangles' corners by vertex. It keeps its working space between calls.
class RingBuilder {
 public:
  /// Fills in the rings, widths, valences and last neighbours of `blocks`, the first of which is number
  /// `first_block`. `runs` must hold every triangle at their vertices.
  void build(std::span<const TriangleRun> runs, uint64_t first_block, std::span<VertexBlock> blocks);

 private:
  std::vector<uint32_t> cursors_;
  std::vector<NeighbourRow> nexts_, previouses_;
};

}  // namespace kigata::relax
