// Layers queue up. The sweep of kernels/relax fills in their smoothed points, and then they leave in groups.
// A group is first checked together with the layers near it: those below, which have left and so must stay as
// they are, and those above, which have not. So a fault at the end of a group is mended from both sides.
#include "host/methods/surface/smooth_stream.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/rays/crossings.h"
#include "host/methods/surface/smooth.h"
#include "host/methods/surface/surface_layers.h"
#include "host/methods/walls/uncross.h"
#include "kernels/backend/cpu_backend.h"
#include "kernels/core/parallel.h"
#include "kernels/relax/smoothing_steps.h"
#include "kernels/relax/smoothing_sweep.h"

namespace kigata {
namespace {

/// A triangle in the window takes about 75 bytes, in its layer and in the sweep. The rest is left to the
/// slabs and to the sink.
constexpr uint64_t window_bytes_per_triangle = 128;

/// Layers farther apart than this many mean spacings cannot meet, since no vertex moves half of one.
constexpr double meeting_spacings = 0.99;

/// Taking back a move can make a new crossing next to it, and so on. Such a chain has this many spacings to
/// end in before it comes to vertices that have left.
constexpr double lookahead_spacings = 2.99;

struct QueuedLayer : SurfaceLayer {
  uint64_t first_vertex = 0;
  Points before;  ///< The points of `piece` are the smoothed ones, and empty until the first comes.

  uint64_t end_vertex() const { return first_vertex + before.size(); }
};

void copy_points(const Points& from, size_t from_first, Points& to, size_t to_first, size_t count) {
  for (const auto axis : {&Points::x, &Points::y, &Points::z})
    std::copy_n((from.*axis).data() + from_first, count, (to.*axis).data() + to_first);
}

class StreamSmoother {
 public:
  StreamSmoother(const Geometry& geometry, const StreamSmoothing& how, Job& job, const PieceSink& sink)
      : how_(how),
        job_(job),
        sink_(sink),
        apex_(geometry.slice_origins[0]),
        cutter_(geometry),
        sweep_(
            voxel_smoothing(geometry, how.rounds),
            [this](const relax::SmoothedBlock& block) { fill_in(block); },
            std::min(relax::SmoothingSweep::default_stride(), job.memory / 16 / window_bytes_per_triangle)) {}

  void add(const MeshPiece& piece) {
    const Feedback::Timer timer(job_.feedback, "smooth");
    space_ = piece.mesh.space;
    cutter_.cut(piece, [&](SurfaceLayer layer) {
      enqueue(std::move(layer));
      hand_on_groups(false);
    });
  }

  SmoothedTotals finish() {
    const Feedback::Timer timer(job_.feedback, "smooth");
    sweep_.finish();
    hand_on_groups(true);
    return totals_;
  }

 private:
  void enqueue(SurfaceLayer layer) {
    Mesh& mesh = layer.piece.mesh;
    held_triangles_ += mesh.triangle_count();
    if (held_triangles_ > job_.memory / window_bytes_per_triangle) {
      throw InputError(
          "the surface is too intricate to smooth in {} of memory. Raise --memory, lower --smooth-rounds, or "
          "choose an iso above the noise.",
          describe_byte_count(job_.memory));
    }
    Points before = std::exchange(mesh.points, {});
    const QueuedLayer& queued =
        layers_.emplace_back(QueuedLayer{std::move(layer), totals_.vertices, std::move(before)});
    totals_.vertices += queued.before.size() - queued.piece.shared_vertices;
    totals_.triangles += queued.piece.mesh.triangle_count();
    sweep_.add(queued.before, queued.piece.mesh.corners, queued.piece.shared_vertices);
  }

  /// A vertex in a slice is in two layers.
  void fill_in(const relax::SmoothedBlock& block) {
    const uint64_t block_end = block.first + block.size;
    for (auto layer = std::ranges::upper_bound(layers_, block.first, {}, &QueuedLayer::end_vertex);
         layer != layers_.end() && layer->first_vertex < block_end; ++layer) {
      const uint64_t first = std::max(block.first, layer->first_vertex);
      const size_t count = std::min(block_end, layer->end_vertex()) - first;
      Points& points = layer->piece.mesh.points;
      if (const std::lock_guard lock(allocating_); points.size() == 0)
        points = Points::with_size(layer->before.size());
      size_t axis = 0;
      for (HostBuffer<float>* const coordinates : {&points.x, &points.y, &points.z}) {
        const float* const smoothed = block.points[axis] + (first - block.first);
        const float* const normals = block.normals[axis++] + (first - block.first);
        std::transform(smoothed, smoothed + count, normals,
                       coordinates->data() + (first - layer->first_vertex),
                       [swell = how_.swell](float at, float normal) { return at + normal * swell; });
      }
    }
  }

  bool mends() const { return how_.undoes_crossings || how_.separates_vertices; }

  /// Hands on each group that is complete and smoothed, with the layers above it that are looked at too.
  void hand_on_groups(bool is_last_call) {
    while (sent_ < layers_.size()) {
      size_t end = sent_;
      for (size_t triangles = 0; end < layers_.size() && (end == sent_ || triangles < how_.piece_triangles);)
        triangles += layers_[end++].piece.mesh.triangle_count();
      const double horizon = layers_[end - 1].top + lookahead_spacings * cutter_.mean_spacing();
      size_t seen_end = end;
      while (mends() && seen_end < layers_.size() && layers_[seen_end].bottom < horizon) ++seen_end;
      const bool is_ready =
          seen_end < layers_.size() && layers_[seen_end - 1].end_vertex() <= sweep_.finished_vertices();
      if (!is_ready && !is_last_call) return;
      if (mends()) mend(seen_end);
      hand_on(end);
    }
  }

  MeshPiece joined(size_t first, size_t end) const {
    std::vector<const MeshPiece*> pieces;
    for (size_t i = first; i < end; ++i) pieces.push_back(&layers_[i].piece);
    return join_pieces(pieces);
  }

  /// Searches only the layers up to `end` that are new to `window`, and those that they can meet.
  std::vector<TrianglePair> new_crossings(const Mesh& window, size_t end) const {
    if (searched_ >= end) return {};
    const double floor = layers_[searched_].bottom - meeting_spacings * cutter_.mean_spacing();
    uint32_t skipped = 0;
    for (size_t i = 0; layers_[i].top < floor; ++i)
      skipped += static_cast<uint32_t>(layers_[i].piece.mesh.triangle_count());
    Mesh rest = share(window);
    rest.corners = window.corners.share(size_t{3} * skipped, window.corners.size() - size_t{3} * skipped);
    std::vector<TrianglePair> crossings = find_crossings(rest, {.deformed_solid = true});
    for (TrianglePair& pair : crossings) pair = {pair[0] + skipped, pair[1] + skipped};
    return crossings;
  }

  /// Works on the queue's layers up to `end`.
  void mend(size_t end) {
    Mesh window = joined(0, end).mesh;
    const auto start_of = [&](size_t layer) { return layers_[layer].first_vertex - layers_[0].first_vertex; };
    if (how_.undoes_crossings) {
      // A vertex that has left has nowhere to go back to.
      Points before = Points::with_size(window.points.size());
      for (size_t i = sent_; i < end; ++i)
        copy_points(layers_[i].before, 0, before, start_of(i), layers_[i].before.size());
      if (sent_ > 0)
        copy_points(window.points, 0, before, 0, start_of(sent_ - 1) + layers_[sent_ - 1].before.size());
      totals_.crossings_left += undo_crossings(window, before, new_crossings(window, end));
      searched_ = end;
    }
    // Of vertices that coincide the first stays, so none moves that has left.
    if (how_.separates_vertices) separate_coincident_vertices(window);
    for (size_t i = sent_; i < end; ++i)
      copy_points(window.points, start_of(i), layers_[i].piece.mesh.points, 0, layers_[i].before.size());
    if (end < layers_.size()) {
      copy_points(window.points, start_of(end), layers_[end].piece.mesh.points, 0,
                  layers_[end - 1].piece.shared_vertices);
    }
  }

  /// Sends the layers up to `end`, and forgets those that no later one can meet.
  void hand_on(size_t end) {
    const Backend& cpu = cpu_backend();
    std::vector<std::pair<Measures, Measures>> measures(end - sent_);
    parallel_tasks(measures.size(), [&](size_t i) {
      const QueuedLayer& layer = layers_[sent_ + i];
      const DeviceBuffer<uint32_t> corners = cpu.upload(layer.piece.mesh.corners);
      measures[i] = {cpu.measure({upload(cpu, layer.before), corners}, apex_),
                     cpu.measure({upload(cpu, layer.piece.mesh.points), corners}, apex_)};
    });
    for (const auto& [before, after] : measures) {
      totals_.before += before;
      totals_.after += after;
    }
    MeshPiece piece = joined(sent_, end);
    piece.mesh.space = space_;

    const double floor = layers_[end - 1].top - meeting_spacings * cutter_.mean_spacing();
    for (sent_ = end; sent_ > 0 && (!mends() || layers_.front().top < floor); --sent_) {
      held_triangles_ -= layers_.front().piece.mesh.triangle_count();
      layers_.pop_front();
      if (searched_ > 0) --searched_;
    }
    sink_(std::move(piece));
  }

  StreamSmoothing how_;
  Job& job_;
  const PieceSink& sink_;
  Vec3d apex_;
  Space space_ = Space::unknown;
  LayerCutter cutter_;
  relax::SmoothingSweep sweep_;
  std::deque<QueuedLayer> layers_;
  std::mutex allocating_;  ///< Guards the making of a layer's smoothed points.
  size_t sent_ = 0;        ///< How many of the first of `layers_` have been handed on.
  size_t searched_ = 0;    ///< How many of them have been searched for crossings.
  uint64_t held_triangles_ = 0;
  SmoothedTotals totals_;
};

}  // namespace

SmoothedTotals smooth_stream(const MeshStream& surface, const Geometry& geometry, const StreamSmoothing& how,
                             Job& job, const PieceSink& sink) {
  StreamSmoother smoother(geometry, how, job, sink);
  surface([&](const MeshPiece& piece) { smoother.add(piece); });
  return smoother.finish();
}

SurfaceTotals stream_smooth_surface(const Level& level, int rounds, Job& job, const PieceSink& sink) {
  const Geometry& geometry = level.volume->geometry();
  const MeshStream surface = surface_stream(level, job);
  StreamSmoothing how{.rounds = rounds};
  // A piece waits in the window until it is whole, and is then copied, so it must be a small part of it.
  constexpr uint64_t pieces_in_memory = 16;
  how.piece_triangles =
      std::min(how.piece_triangles, job.memory / window_bytes_per_triangle / pieces_in_memory);

  const auto rehearse = [&](float swell) {
    how.swell = swell;
    return smooth_stream(surface, geometry, how, job, [](const MeshPiece&) {});
  };
  const SmoothedTotals unswollen = rehearse(0);
  SmoothingOptions options = voxel_smoothing(geometry, rounds);
  options.volume = level.mask_volume.value_or(unswollen.before.volume);
  how.swell = relax::find_swell(
      options, [&](float swell) { return swell == 0 ? unswollen.after : rehearse(swell).after; });
  how.separates_vertices = true;
  const SmoothedTotals totals = smooth_stream(surface, geometry, how, job, sink);
  return {totals.vertices, totals.triangles, totals.after};
}

}  // namespace kigata
