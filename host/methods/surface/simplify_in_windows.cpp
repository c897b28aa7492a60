// A window is what is left of the surface so far, and the next raw pieces. It is thinned out as if it were
// the whole surface. That cannot go too far: the rest will only add triangles, and so raise the final
// threshold. Thinning skips the slabs that it has done, so the time is proportional to the raw triangles.
//
// A bound on the error is a bound against the raw surface, so under one a window is finished at once and
// never touched again. Its top layers then stay raw, and windows are made as large as the memory allows.
#include "host/methods/surface/simplify_in_windows.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/methods/simplify/reduce.h"
#include "host/methods/simplify/simplify.h"
#include "host/methods/simplify/slab_order.h"
#include "host/methods/simplify/thin_out.h"
#include "host/methods/surface/surface_layers.h"
#include "host/methods/surface/triangle_estimate.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The peak of simplifying, measured: without a bound on the error, and with one.
constexpr uint64_t bytes_per_window_triangle = 115;
constexpr uint64_t bytes_per_bounded_triangle = 180;

/// The raw triangles in a window: enough for slabs that keep many threads busy, in about 100 MB.
constexpr size_t usual_raw_triangles = 750'000;

/// Windows are thinned as if at least this many triangles were wanted. A coarser result is refitted to what
/// they leave, which must still be true to the surface.
constexpr size_t least_thinning_goal = 100'000;

/// Smoothing moves a vertex by under half a slice, and a collapse changes triangles one layer further up. So
/// below this many slices from the top, nothing that changes can meet the triangles that are still to come.
constexpr double front_slices = 3;

/// Reading, choosing pieces and smoothing go on meanwhile. They were measured to hold about 80 MiB for slices
/// of 512 x 512, and more for larger volumes, which are given more memory.
size_t window_capacity(const SimplifyGoal& goal, uint64_t memory) {
  constexpr uint64_t held_by_others = uint64_t{80} << 20;
  const uint64_t room = std::max(memory / 4, (memory - std::min(memory, held_by_others)) / 5 * 3);
  return std::min(room / (goal.error ? bytes_per_bounded_triangle : bytes_per_window_triangle),
                  max_triangles_in_memory);
}

}  // namespace

WindowSimplifier::WindowSimplifier(const SimplifyGoal& goal, const Geometry& geometry, Job& job)
    : goal_(goal), job_(job), capacity_(window_capacity(goal, job.memory)) {
  const Vec3d normal = normalized(cross(geometry.column_step, geometry.row_step));
  const Vec3d sweep = dot(normal, geometry.mean_slice_step()) < 0 ? -normal : normal;
  sweep_ = sweep.as<float>();
  for (int64_t slice = 0; slice <= geometry.size.z; ++slice) {
    const double step = dot(geometry.plane_origin(slice) - geometry.plane_origin(slice - 1), sweep);
    front_depth_ = std::max(front_depth_, static_cast<float>(front_slices * step));
  }
}

void WindowSimplifier::require_room_for(const Level& level) const {
  if (goal_.triangles > capacity_ / 2 && surely_exceeds(level, capacity_))
    refuse(std::min(goal_.triangles, capacity_));
}

void WindowSimplifier::refuse(uint64_t triangles) const {
  throw InputError(
      "the simplified surface has {} triangles or more, and {} of memory has room for {}. Raise --memory, "
      "simplify "
      "further, or drop specks with --keep-largest --fill-cavities.",
      triangles, describe_byte_count(job_.memory), capacity_ / 2);
}

void WindowSimplifier::add(MeshPiece piece) {
  const size_t triangles = piece.mesh.triangle_count();
  triangles_seen_ += triangles;
  if (goal_.triangles > capacity_ / 2 && triangles_seen_ > capacity_)
    refuse(std::min(goal_.triangles, capacity_));
  if (raw_triangles_ > 0 && (is_due() || kept_triangles_ + raw_triangles_ + triangles > capacity_))
    reduce_window();
  raw_triangles_ += triangles;
  pieces_.push_back(std::move(piece));
}

/// Each window links the kept triangles again, so it waits for at least as many raw ones, and for up to
/// three times as many once the surface has proved to be large.
bool WindowSimplifier::is_due() const {
  constexpr uint64_t seen_per_raw = 6;
  const uint64_t in_large_surface = std::min<uint64_t>(triangles_seen_ / seen_per_raw, 3 * kept_triangles_);
  return !goal_.error &&
         raw_triangles_ >= std::max<uint64_t>({usual_raw_triangles, kept_triangles_, in_large_surface}) &&
         is_worth_thinning(kept_triangles_ + raw_triangles_, goal_.triangles);
}

MeshPiece WindowSimplifier::take_window() {
  const std::vector<MeshPiece> pieces = std::exchange(pieces_, {});
  std::vector<const MeshPiece*> in_order;
  in_order.reserve(pieces.size());
  for (const MeshPiece& piece : pieces) in_order.push_back(&piece);
  return join_pieces(in_order);
}

HostBuffer<uint8_t> WindowSimplifier::locks_for(const MeshPiece& window) const {
  const Points& points = window.mesh.points;
  const auto height = [&](size_t vertex) { return dot(points[vertex], sweep_); };
  const float top =
      parallel_reduce(points.size(), -INFINITY, height, [](float a, float b) { return std::max(a, b); });
  HostBuffer<uint8_t> is_locked(points.size());
  parallel_for(points.size(), [&](size_t vertex) {
    const bool is_final = goal_.error && vertex < kept_vertices_;
    const bool is_at_front =
        vertex >= window.own_vertices() || (goal_.avoids_crossings && height(vertex) > top - front_depth_);
    is_locked[vertex] = is_final || is_at_front ? 1 : 0;
  });
  return is_locked;
}

/// Locked vertices stay and keep their order, so the shared ones are still the last afterwards.
void WindowSimplifier::reduce_window() {
  const Feedback::Timer timer(job_.feedback, "simplify");
  MeshPiece window = take_window();
  const Feedback silent;  // The progress is that of extraction.
  if (!goal_.error) {
    // Thinning leaves about four times its goal, which should be under half a window. It keeps twice the
    // triangles that it must, so half the true goal is still safe.
    const size_t goal =
        std::clamp(capacity_ / 10, goal_.triangles / 2, std::max(goal_.triangles, least_thinning_goal));
    const HostBuffer<uint8_t> is_locked = locks_for(window);
    window.mesh = thin_slab(std::move(window.mesh), is_locked, goal, goal_.avoids_crossings, silent);
  }
  if (goal_.error || window.mesh.triangle_count() > capacity_ / 2) {
    SimplifyGoal goal = goal_;
    goal.triangles = goal_.error ? 0 : std::max(goal_.triangles, capacity_ / 3);
    LinkedMesh linked{share(window.mesh), half_edges(window.mesh), {}};
    linked.defects = find_defects(linked.edges);
    window.mesh = reduce(linked, locks_for(window), goal, silent);
  }
  kept_triangles_ = window.mesh.triangle_count();
  kept_vertices_ = window.mesh.points.size();
  raw_triangles_ = 0;
  // With less than a quarter of a window for raw triangles, the time would no longer be proportional to them.
  if (kept_triangles_ > capacity_ / 4 * 3) refuse(kept_triangles_);
  pieces_.push_back(std::move(window));
}

Mesh WindowSimplifier::finish(double later_move) {
  const Feedback::Timer timer(job_.feedback, "simplify");
  if (goal_.error) *goal_.error -= std::min(later_move, *goal_.error / 2);
  LinkedMesh linked{take_window().mesh, {}, {}};
  // A surface of one window then gives the same bytes as `simplify` does.
  if (kept_triangles_ == 0) linked.mesh = in_slab_order(linked.mesh);
  linked.edges = half_edges(linked.mesh);
  HostBuffer<uint8_t> is_locked(goal_.error ? linked.mesh.points.size() : 0, 0);
  std::fill_n(is_locked.data(), std::min(kept_vertices_, is_locked.size()), 1);
  return simplify_linked(linked, is_locked, goal_, triangles_seen_, job_.feedback);
}

}  // namespace kigata
