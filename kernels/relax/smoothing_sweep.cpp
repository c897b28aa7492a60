// A block may take a pass once all blocks with a neighbour of it have taken the pass before. That makes what
// it reads ready; and as being neighbours is mutual, what it overwrites has been read. So one copy of each
// value is enough, and the results are those of whole passes one after another.
#include "kernels/relax/smoothing_sweep.h"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cstring>
#include <iterator>
#include <utility>
#include <vector>

#include "kernels/core/parallel.h"
#include "kernels/relax/block_rings.h"
#include "kernels/relax/window_memory.h"

namespace kigata::relax {
namespace {

/// Rings are built for at least this many vertices at a time. Triangles that reach over the end of such a
/// range are read from both sides, so it should be a few layers long.
constexpr size_t least_ring_range = 32 * block_size;

constexpr uint64_t blocks_for(uint64_t vertices) { return (vertices + block_size - 1) / block_size; }

}  // namespace

class SmoothingSweep::Window {
 public:
  Window(const SmoothingOptions& options, Sink sink, size_t stride)
      : options_(options),
        steps_(smoothing_steps(options.rounds)),
        sink_(std::move(sink)),
        stride_(std::max(stride, block_size)),
        done_(2 * steps_.size(), 0) {}

  uint64_t finished_vertices() const { return std::min(done_.back() * block_size, vertex_count_); }

  void add(const Points& points, const HostBuffer<uint32_t>& corners, size_t shared_vertices) {
    const size_t own = points.size() - shared_vertices;
    std::ranges::move(triangle_runs(corners, vertex_count_), std::back_inserter(runs_));
    // Where triangles reach far, each range of vertices reads most of them, so there must be few ranges.
    const size_t stride = std::max(stride_, mean_reach_of_runs());
    for (size_t taken = 0; taken < own;) {
      const uint64_t goal =
          (std::max(linked_ + stride / block_size, vertex_count_ / block_size + 1)) * block_size;
      const size_t count = std::min<uint64_t>(own - taken, goal - vertex_count_);
      load(points, taken, count);
      taken += count;
      if (vertex_count_ == goal) advance(goal / block_size);
    }
  }

  void finish() { advance(blocks_for(vertex_count_)); }

 private:
  VertexBlock& block(uint64_t number) { return blocks_[number - first_block_]; }

  size_t mean_reach_of_runs() const {
    uint64_t sum = 0;
    for (const TriangleRun& run : runs_) sum += run.highest - run.lowest;
    return sum / std::max<size_t>(runs_.size(), 1);
  }

  /// Appends `count` of the points, from `first`.
  void load(const Points& points, size_t first, size_t count) {
    const uint64_t begin = vertex_count_;
    vertex_count_ += count;
    const uint64_t end_block = blocks_for(vertex_count_);
    points_.slide(first_block_ * block_size, begin, end_block * block_size);
    fluxes_.slide(first_block_ * block_size, linked_ * block_size, end_block * block_size);
    while (first_block_ + blocks_.size() < end_block) blocks_.push_back({pool_.take()});
    PaddedPoint* const loaded = points_.at(begin);
    for (size_t i = 0; i < count; ++i)
      loaded[i] = {points.x[first + i], points.y[first + i], points.z[first + i], 0};
    std::fill(loaded + count, points_.at(end_block * block_size), PaddedPoint{});
  }

  /// Makes the blocks up to `end` ready for the first pass.
  void link(uint64_t end) {
    const size_t count = end - linked_;
    const size_t range = std::max(least_ring_range, mean_reach_of_runs());
    const size_t tasks = std::max(count * block_size / range, std::min(count, thread_count()));
    parallel_tasks(tasks, [&](size_t task) {
      const uint64_t from = linked_ + count * task / tasks;
      const uint64_t to = linked_ + count * (task + 1) / tasks;
      builders_.local().build(runs_, from, {&block(from), to - from});
      for (uint64_t number = from; number < to; ++number) start_at_rest(number);
    });
    linked_ = end;
    std::erase_if(runs_, [&](const TriangleRun& run) { return run.highest < end * block_size; });
  }

  void start_at_rest(uint64_t number) {
    const PaddedPoint* point = points_.at(number * block_size);
    for (VertexGroup& group : block(number).memory->groups) {
      for (size_t lane = 0; lane < group_size; ++lane, ++point) {
        group.original[0][lane] = point->x;
        group.original[1][lane] = point->y;
        group.original[2][lane] = point->z;
      }
      std::memset(group.velocity, 0, sizeof(group.velocity));
    }
  }

  void take_pass(size_t pass, uint64_t number) {
    VertexBlock& own = block(number);
    const BlockView view{own.memory->groups, own.memory->widths, own.rings(), points_.at(number * block_size),
                         fluxes_.at(number * block_size)};
    if (pass % 2 == 0) {
      measure_block(view, steps_[pass / 2]);
    } else {
      move_block(view, steps_[pass / 2], options_);
    }
    if (pass + 1 == done_.size()) hand_on(number, view);
  }

  void hand_on(uint64_t number, const BlockView& view) const {
    SmoothedBlock smoothed;
    smoothed.first = number * block_size;
    smoothed.size = std::min<uint64_t>(block_size, vertex_count_ - smoothed.first);
    for (size_t i = 0; i < block_size; ++i) {
      smoothed.points[0][i] = view.points[i].x;
      smoothed.points[1][i] = view.points[i].y;
      smoothed.points[2][i] = view.points[i].z;
    }
    for (size_t group = 0; group < block_groups; ++group) {
      for (size_t axis = 0; axis < 3; ++axis)
        std::copy_n(view.groups[group].normal[axis], group_size, smoothed.normals[axis] + group * group_size);
    }
    sink_(smoothed);
  }

  /// Takes every pass as far as it can go, given all triangles at the blocks below `complete`.
  void advance(uint64_t complete) {
    link(complete);
    uint64_t ready = complete;
    for (size_t pass = 0; pass < done_.size(); ++pass) {
      const uint64_t from = done_[pass];
      ready = done_[pass] = first_that_reaches(from, ready);
      parallel_tasks(ready - from, [&](size_t i) { take_pass(pass, from + i); });
    }
    const auto unread = static_cast<ptrdiff_t>(first_that_reaches(first_block_, ready) - first_block_);
    for (const VertexBlock& old : std::span(blocks_.begin(), blocks_.begin() + unread))
      pool_.give_back(old.memory);
    blocks_.erase(blocks_.begin(), blocks_.begin() + unread);
    first_block_ += static_cast<uint64_t>(unread);
  }

  /// The first block from `from` on that is at or past `limit`, or has a neighbour there.
  uint64_t first_that_reaches(uint64_t from, uint64_t limit) {
    while (from < limit && block(from).last_neighbour < limit) ++from;
    return from;
  }

  SmoothingOptions options_;
  std::vector<SmoothingStep> steps_;
  Sink sink_;
  size_t stride_;

  uint64_t vertex_count_ = 0;
  std::vector<TriangleRun> runs_;  ///< Those that touch a block with no rings yet.
  uint64_t linked_ = 0;            ///< The blocks below this have rings.
  /// For each pass, how many blocks have taken it. A step has two: one measures, and one moves.
  std::vector<uint64_t> done_;

  uint64_t first_block_ = 0;  ///< The number of the first of `blocks_`.
  std::vector<VertexBlock> blocks_;
  SlidingArray<PaddedPoint> points_;
  SlidingArray<Flux> fluxes_;
  BlockPool pool_;
  tbb::enumerable_thread_specific<RingBuilder> builders_;
};

size_t SmoothingSweep::default_stride() {
  constexpr size_t per_thread = 16 * block_size;
  return std::max(2 * least_ring_range, per_thread * thread_count());
}

SmoothingSweep::SmoothingSweep(const SmoothingOptions& options, Sink sink, size_t stride)
    : window_(std::make_unique<Window>(options, std::move(sink), stride)) {}

SmoothingSweep::~SmoothingSweep() = default;

void SmoothingSweep::add(const Points& points, const HostBuffer<uint32_t>& corners, size_t shared_vertices) {
  window_->add(points, corners, shared_vertices);
}

void SmoothingSweep::finish() { window_->finish(); }

uint64_t SmoothingSweep::finished_vertices() const { return window_->finished_vertices(); }

SmoothedPoints sweep_whole_mesh(const Points& points, const HostBuffer<uint32_t>& corners,
                                const SmoothingOptions& options) {
  SmoothedPoints smoothed{Points::with_size(points.size()),
                          Points::with_size(options.volume != 0 ? points.size() : 0)};
  SmoothingSweep sweep(options, [&](const SmoothedBlock& block) {
    const auto copy = [&](const float(&axes)[3][block_size], Points& to) {
      std::copy_n(axes[0], block.size, &to.x[block.first]);
      std::copy_n(axes[1], block.size, &to.y[block.first]);
      std::copy_n(axes[2], block.size, &to.z[block.first]);
    };
    copy(block.points, smoothed.points);
    if (options.volume != 0) copy(block.normals, smoothed.normals);
  });
  sweep.add(points, corners, 0);
  sweep.finish();
  return smoothed;
}

}  // namespace kigata::relax
