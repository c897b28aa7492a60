// Simplifies a volume's surface while it is being extracted, so that its raw triangles never exist at once.
#pragma once

#include <cstdint>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/mesh/mesh_stream.h"
#include "host/geometry/volume/geometry.h"
#include "host/methods/simplify/goal.h"
#include "host/methods/surface/level.h"

namespace kigata {

/// Takes the pieces of a closed surface, which end at slices of `geometry` and have no crossings if the goal
/// forbids them. It leaves part of the job's memory to what makes them. The result depends on the memory only
/// where that is short.
class WindowSimplifier {
 public:
  WindowSimplifier(const SimplifyGoal& goal, const Geometry& geometry, Job& job);

  /// Throws InputError if a sample of the level's slices shows that the result will not fit.
  void require_room_for(const Level& level) const;

  /// Throws InputError if what must be kept does not fit.
  void add(MeshPiece piece);

  /// As `simplify_linked` would give of the whole surface. Call it once, after the last piece. The
  /// caller will move the result by `later_move` millimetres, for which up to half of the goal's error is
  /// left.
  Mesh finish(double later_move);

 private:
  bool is_due() const;
  MeshPiece take_window();
  HostBuffer<uint8_t> locks_for(const MeshPiece& window) const;
  void reduce_window();
  [[noreturn]] void refuse(uint64_t triangles) const;

  SimplifyGoal goal_;
  Job& job_;
  Vec3f sweep_;  ///< The slices' unit normal, towards the later ones.
  float front_depth_ =
      0;             ///< How far below a window's top, in millimetres, vertices wait for the next window.
  size_t capacity_;  ///< The most triangles in a window.

  std::vector<MeshPiece> pieces_;  ///< What the last window left, and the raw pieces since.
  size_t kept_triangles_ = 0;      ///< In the first of those.
  size_t kept_vertices_ = 0;
  size_t raw_triangles_ = 0;  ///< In the rest.
  uint64_t triangles_seen_ = 0;
};

}  // namespace kigata
