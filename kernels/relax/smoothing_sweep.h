// The CPU's fast path for volume_smoothing.h, with the same bytes, for a mesh that may arrive in pieces.
//
// The passes of all the steps sweep through the vertices together, each as close behind the one before as the
// neighbours of its vertices allow: time skewing, as in Wonnacott, "Achieving scalable locality with time
// skewing", 2002. Nothing is computed twice, and only the vertices between the first pass and the last are
// held. For a surface in slice order those are two layers for each step, which stay in the cache. A mesh in
// no such order is held whole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "kernels/core/geometry_buffers.h"
#include "kernels/relax/block_loops.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata::relax {

/// The results for `size` consecutive vertices, by axis. The normals are those of the last step.
struct SmoothedBlock {
  uint64_t first;
  size_t size;
  float points[3][block_size];
  float normals[3][block_size];
};

class SmoothingSweep {
 public:
  /// Gets each vertex once. It is called from several threads at a time, during `add` and `finish`.
  using Sink = std::function<void(const SmoothedBlock&)>;

  /// How many vertices the passes advance by at a time, to keep the threads busy. The results do not depend
  /// on it.
  static size_t default_stride();

  /// `options.rounds` must be positive. The swelling that `options.volume` asks for is left to the caller.
  SmoothingSweep(const SmoothingOptions& options, Sink sink, size_t stride = default_stride());
  SmoothingSweep(const SmoothingSweep&) = delete;
  SmoothingSweep& operator=(const SmoothingSweep&) = delete;
  ~SmoothingSweep();

  /// Adds the next piece of the mesh. Its `corners` count from its own first vertex, and are shared until
  /// they are used. Its last `shared_vertices` are also the next piece's first.
  void add(const Points& points, const HostBuffer<uint32_t>& corners, size_t shared_vertices);

  /// Smooths what is left. The last piece must have shared no vertices.
  void finish();

  /// The sink has had all vertices below this.
  uint64_t finished_vertices() const;

 private:
  class Window;
  std::unique_ptr<Window> window_;
};

struct SmoothedPoints {
  Points points;
  Points normals;  ///< Only if `options.volume` asks for a swelling.
};

/// Sweeps a mesh of one piece.
SmoothedPoints sweep_whole_mesh(const Points& points, const HostBuffer<uint32_t>& corners,
                                const SmoothingOptions& options);

}  // namespace kigata::relax
