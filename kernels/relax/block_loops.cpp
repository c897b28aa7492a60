// These loops do the arithmetic of volume_smoothing.h in the same order, and padding adds only zeros, so the
// tuned and portable paths give the same bytes. Highway includes this file once for each instruction set; the
// part under HWY_ONCE picks among them.
#include "kernels/relax/block_loops.h"

#include <algorithm>
#include <vector>

#include "kernels/adjacency/wedge.h"
#include "kernels/core/prefetch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/relax/block_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kigata::relax::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, group_size>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
constexpr FloatTag df;
constexpr IntTag di;
constexpr size_t lanes = hn::MaxLanes(df);

/// A Vec3f in each lane.
struct Vectors {
  Floats x, y, z;
};

HWY_INLINE Vectors operator+(Vectors a, Vectors b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Vectors operator-(Vectors a, Vectors b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Vectors operator*(Vectors a, Floats s) { return {a.x * s, a.y * s, a.z * s}; }
HWY_INLINE Floats dot(Vectors a, Vectors b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
HWY_INLINE Vectors cross(Vectors a, Vectors b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
HWY_INLINE Vectors broadcast(Vec3f a) { return {hn::Set(df, a.x), hn::Set(df, a.y), hn::Set(df, a.z)}; }
HWY_INLINE Vectors zero_unless(hn::Mask<FloatTag> keep, Vectors a) {
  return {hn::IfThenElseZero(keep, a.x), hn::IfThenElseZero(keep, a.y), hn::IfThenElseZero(keep, a.z)};
}

HWY_INLINE Vectors load(const float (&axes)[3][group_size], size_t lane) {
  return {hn::LoadU(df, axes[0] + lane), hn::LoadU(df, axes[1] + lane), hn::LoadU(df, axes[2] + lane)};
}

HWY_INLINE void store(Vectors a, float (&axes)[3][group_size], size_t lane) {
  hn::StoreU(a.x, df, axes[0] + lane);
  hn::StoreU(a.y, df, axes[1] + lane);
  hn::StoreU(a.z, df, axes[2] + lane);
}

constexpr int32_t consecutive[group_size] = {0, 1, 2, 3, 4, 5, 6, 7};

// `gather` returns, in each lane, the first three floats at one of the `records`; a third that is not used
// costs nothing. `store_points` is its inverse for consecutive points.
#if HWY_TARGET == HWY_SCALAR

template <class Record>
HWY_INLINE Vectors gather(const Record* records, const int32_t* indices) {
  const auto* const record = reinterpret_cast<const float*>(records + *indices);
  return {hn::Set(df, record[0]), hn::Set(df, record[1]), hn::Set(df, record[2])};
}

HWY_INLINE void store_points(Vectors a, PaddedPoint* points) {
  *points = {hn::GetLane(a.x), hn::GetLane(a.y), hn::GetLane(a.z), 0};
}

#else

/// Record `row` fills the first four lanes, and record `row + 4` any others.
template <class Tag, class Record>
HWY_INLINE hn::Vec<Tag> load_row(Tag d, const Record* records, const int32_t* indices, size_t row) {
  const hn::Full128<float> four;
  const auto lower = hn::LoadU(four, reinterpret_cast<const float*>(records + indices[row]));
  if constexpr (hn::MaxLanes(Tag{}) == 4) {
    return lower;
  } else {
    return hn::Combine(d, hn::LoadU(four, reinterpret_cast<const float*>(records + indices[row + 4])), lower);
  }
}

template <class Tag>
HWY_INLINE void store_row(Tag /*d*/, hn::Vec<Tag> values, PaddedPoint* points) {
  const hn::Full128<float> four;
  if constexpr (hn::MaxLanes(Tag{}) == 4) {
    hn::StoreU(values, four, &points->x);
  } else {
    hn::StoreU(hn::LowerHalf(four, values), four, &points[0].x);
    hn::StoreU(hn::UpperHalf(four, values), four, &points[4].x);
  }
}

/// Of each four lanes, the first two of `a` and then the first two of `b`; and likewise the last two.
HWY_INLINE Floats lower_pairs(Floats a, Floats b) {
  const hn::Repartition<double, FloatTag> pairs;
  return hn::BitCast(df, hn::InterleaveLower(pairs, hn::BitCast(pairs, a), hn::BitCast(pairs, b)));
}
HWY_INLINE Floats upper_pairs(Floats a, Floats b) {
  const hn::Repartition<double, FloatTag> pairs;
  return hn::BitCast(df, hn::InterleaveUpper(pairs, hn::BitCast(pairs, a), hn::BitCast(pairs, b)));
}

/// Loading whole records and transposing them is several times faster than a gather instruction for each
/// axis.
template <class Record>
HWY_INLINE Vectors gather(const Record* records, const int32_t* indices) {
  const Floats a = load_row(df, records, indices, 0);
  const Floats b = load_row(df, records, indices, 1);
  const Floats c = load_row(df, records, indices, 2);
  const Floats d = load_row(df, records, indices, 3);
  const Floats xy_ab = hn::InterleaveLower(df, a, b);
  const Floats xy_cd = hn::InterleaveLower(df, c, d);
  return {lower_pairs(xy_ab, xy_cd), upper_pairs(xy_ab, xy_cd),
          lower_pairs(hn::InterleaveUpper(df, a, b), hn::InterleaveUpper(df, c, d))};
}

HWY_INLINE void store_points(Vectors a, PaddedPoint* points) {
  const Floats xy_01 = hn::InterleaveLower(df, a.x, a.y);
  const Floats xy_23 = hn::InterleaveUpper(df, a.x, a.y);
  const Floats zz_01 = hn::InterleaveLower(df, a.z, a.z);
  const Floats zz_23 = hn::InterleaveUpper(df, a.z, a.z);
  store_row(df, lower_pairs(xy_01, zz_01), points);
  store_row(df, upper_pairs(xy_01, zz_01), points + 1);
  store_row(df, lower_pairs(xy_23, zz_23), points + 2);
  store_row(df, upper_pairs(xy_23, zz_23), points + 3);
}

#endif

/// The compiler vectorises this for each instruction set.
std::pair<uint32_t, uint32_t> index_range(std::span<const uint32_t> indices) {
  uint32_t lowest = UINT32_MAX;
  uint32_t highest = 0;
  for (const uint32_t index : indices) {
    lowest = index < lowest ? index : lowest;
    highest = index > highest ? index : highest;
  }
  return {lowest, highest};
}

/// One group's part of the arguments of `link_rings`.
struct GroupWedges {
  int32_t first_vertex;
  uint32_t width;
  int32_t* valences;
  NeighbourRow* nexts;
  const NeighbourRow* previouses;
  NeighbourRow* rings;

  void leave_without_ring(size_t lane) const {
    valences[lane] = 1;
    for (uint32_t row = 0; row < width; ++row)
      rings[row].lanes[lane] = first_vertex + static_cast<int32_t>(lane);
  }
};

/// `adjacency::walk_ring` in each lane. Every step looks at all the wedges, which is quickest for a few.
HWY_INLINE void walk_rings(const GroupWedges& group, size_t lane) {
  const Ints valence = hn::LoadU(di, group.valences + lane);
  Ints first = hn::Set(di, INT32_MAX);
  for (uint32_t row = 0; row < group.width; ++row)
    first = hn::Min(first, hn::LoadU(di, group.nexts[row].lanes + lane));
  Ints at = first;
  Ints home_after = hn::Zero(di);  // The steps after which the walk first came back.
  for (uint32_t step = 0; step < group.width; ++step) {
    const auto is_walking = hn::Eq(home_after, hn::Zero(di));
    hn::StoreU(hn::IfThenElse(is_walking, at, first), di, group.rings[step].lanes + lane);
    Ints found = hn::Set(di, INT32_MIN);
    for (uint32_t row = 0; row < group.width; ++row) {
      found = hn::IfThenElse(hn::Eq(hn::LoadU(di, group.nexts[row].lanes + lane), at),
                             hn::LoadU(di, group.previouses[row].lanes + lane), found);
    }
    at = found;
    home_after = hn::IfThenElse(hn::And(is_walking, hn::Eq(at, first)),
                                hn::Set(di, static_cast<int32_t>(step + 1)), home_after);
  }
  const auto has_ring = hn::And(hn::Eq(home_after, valence), hn::Gt(valence, hn::Zero(di)));
  if (hn::AllTrue(di, has_ring)) return;
  int32_t flags[lanes];
  hn::StoreU(hn::VecFromMask(di, has_ring), di, flags);
  for (size_t i = 0; i < lanes; ++i) {
    if (flags[i] == 0) group.leave_without_ring(lane + i);
  }
}

void walk_long_ring(const GroupWedges& group, size_t lane) {
  // Flipping the sign bit keeps the order of signed numbers among unsigned ones.
  constexpr uint32_t sign = 1U << 31;
  const auto valence = static_cast<uint32_t>(group.valences[lane]);
  std::vector<adjacency::Wedge> wedges(valence);
  for (uint32_t row = 0; row < valence; ++row) {
    wedges[row] = {static_cast<uint32_t>(group.nexts[row].lanes[lane]) ^ sign,
                   static_cast<uint32_t>(group.previouses[row].lanes[lane]) ^ sign};
  }
  std::vector<uint32_t> ring(valence);
  if (valence == 0 || !adjacency::walk_ring(wedges.data(), valence, ring.data())) {
    group.leave_without_ring(lane);
    return;
  }
  for (uint32_t row = 0; row < group.width; ++row)
    group.rings[row].lanes[lane] = static_cast<int32_t>(ring[row < valence ? row : 0] ^ sign);
}

int32_t link_rings(VertexGroup* groups, const uint32_t* widths, NeighbourRow* nexts,
                   const NeighbourRow* previouses, NeighbourRow* rings) {
  // The time of `walk_rings` grows with the square of the width.
  constexpr uint32_t most_short_width = 32;
  Ints highest = hn::Zero(di);
  for (size_t i = 0, row = 0; i < block_groups; row += widths[i++]) {
    const GroupWedges group{static_cast<int32_t>(i * group_size),
                            widths[i],
                            groups[i].valence,
                            nexts + row,
                            previouses + row,
                            rings + row};
    for (size_t lane = 0; lane < group_size; lane += lanes) {
      const Ints valence = hn::LoadU(di, group.valences + lane);
      for (uint32_t slot = 0; slot < group.width; ++slot) {
        const auto is_used = hn::Lt(hn::Set(di, static_cast<int32_t>(slot)), valence);
        const Ints next = hn::LoadU(di, group.nexts[slot].lanes + lane);
        const Ints previous = hn::LoadU(di, group.previouses[slot].lanes + lane);
        highest = hn::Max(highest, hn::IfThenElseZero(is_used, hn::Max(next, previous)));
        // The padding must match no vertex.
        hn::StoreU(hn::IfThenElse(is_used, next, hn::Set(di, INT32_MAX)), di, group.nexts[slot].lanes + lane);
      }
      if (group.width <= most_short_width) {
        walk_rings(group, lane);
      } else {
        for (size_t one = lane; one < lane + lanes; ++one) walk_long_ring(group, one);
      }
    }
  }
  return hn::GetLane(hn::MaxOfLanes(di, highest));
}

/// The window is larger than a core's own cache, and the processor's prefetcher falls behind these loops.
/// Memory past the end of a block is only asked for, never read.
HWY_INLINE void prefetch_ahead(const BlockView& block, size_t group, const NeighbourRow* rings) {
  constexpr size_t groups_ahead = 6;
  constexpr size_t line = 64;
  constexpr size_t usual_ring_bytes = 8 * sizeof(NeighbourRow);
  const auto ask = [](const void* now, size_t bytes_per_group) {
    const auto* const later = static_cast<const char*>(now) + groups_ahead * bytes_per_group;
    KIGATA_UNROLL
    for (size_t at = 0; at < bytes_per_group; at += line) prefetch_line(later + at);
  };
  ask(block.groups + group, sizeof(VertexGroup));
  ask(rings, usual_ring_bytes);
  ask(block.points + group * group_size, group_size * sizeof(PaddedPoint));
}

void measure_block(const BlockView& block, SmoothingStep step) {
  const Floats one = hn::Set(df, 1);
  const PaddedPoint* const points = block.points;
  const NeighbourRow* rings = block.rings;
  for (size_t i = 0; i < block_groups; rings += block.widths[i++]) {
    VertexGroup& group = block.groups[i];
    prefetch_ahead(block, i, rings);
    for (size_t lane = 0; lane < group_size; lane += lanes) {
      const size_t vertex = i * group_size + lane;
      const Vectors first = gather(points, rings[0].lanes + lane);
      Vectors last = gather(points, rings[1].lanes + lane) - first;
      Vectors gradient = broadcast({});
      Vectors sum = broadcast({}) + last;
      for (uint32_t row = 2; row < block.widths[i]; ++row) {
        const Vectors next = gather(points, rings[row].lanes + lane) - first;
        gradient = gradient + cross(last, next);
        sum = sum + next;
        last = next;
      }
      const Floats area = hn::Sqrt(dot(gradient, gradient));
      const auto moves = hn::Gt(area, hn::Zero(df));
      const Floats share = one / hn::ConvertTo(df, hn::LoadU(di, group.valence + lane));
      const Vectors normal = gradient * (one / area);
      const Vectors laplacian = sum * share + (first - gather(points + vertex, consecutive));
      const Floats curvature = dot(laplacian, normal);
      const Vectors velocity = load(group.velocity, lane) * hn::Set(df, step.momentum) +
                               (laplacian - normal * curvature) * hn::Set(df, step.tangential);
      store(zero_unless(moves, normal), group.normal, lane);
      store(zero_unless(moves, velocity), group.velocity, lane);
      hn::StoreInterleaved2(hn::IfThenElseZero(moves, curvature), hn::IfThenElseZero(moves, area * share), df,
                            &block.fluxes[vertex].curvature);
    }
  }
}

void move_block(const BlockView& block, SmoothingStep step, const SmoothingOptions& options) {
  const Floats one = hn::Set(df, 1);
  const Vectors tether[3] = {broadcast(options.tether[0]), broadcast(options.tether[1]),
                             broadcast(options.tether[2])};
  const Flux* const fluxes = block.fluxes;
  const NeighbourRow* rings = block.rings;
  for (size_t i = 0; i < block_groups; rings += block.widths[i++]) {
    VertexGroup& group = block.groups[i];
    prefetch_ahead(block, i, rings);
    for (size_t lane = 0; lane < group_size; lane += lanes) {
      const size_t vertex = i * group_size + lane;
      const auto [curvature, capacity, unused] = gather(fluxes + vertex, consecutive);
      const Floats valence = hn::ConvertTo(df, hn::LoadU(di, group.valence + lane));
      Floats gained = hn::Zero(df);
      Floats slot = hn::Zero(df);
      for (uint32_t row = 0; row < block.widths[i]; ++row, slot = slot + one) {
        const Vectors other = gather(fluxes, rings[row].lanes + lane);
        gained = gained + hn::IfThenElseZero(hn::Lt(slot, valence),
                                             hn::Min(other.y, capacity) * (curvature - other.x));
      }
      const Floats normal_move =
          hn::IfThenElseZero(hn::Gt(capacity, hn::Zero(df)), gained / (capacity * valence));
      const Vectors here = gather(block.points + vertex, consecutive);
      const Vectors original = load(group.original, lane);
      const Vectors move = (here - original) + load(group.velocity, lane) +
                           load(group.normal, lane) * (hn::Set(df, step.normal) * normal_move);
      const Floats strain = hn::Max(hn::Max(hn::Abs(dot(tether[0], move)), hn::Abs(dot(tether[1], move))),
                                    hn::Max(hn::Abs(dot(tether[2], move)), one));
      const Vectors there = original + move * (one / strain);
      store_points(there, block.points + vertex);
      store(there - here, group.velocity, lane);
    }
  }
}

}  // namespace kigata::relax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kigata::relax {

HWY_EXPORT(index_range);
HWY_EXPORT(link_rings);
HWY_EXPORT(measure_block);
HWY_EXPORT(move_block);

std::pair<uint32_t, uint32_t> index_range(std::span<const uint32_t> indices) {
  return HWY_DYNAMIC_DISPATCH(index_range)(indices);
}

int32_t link_rings(VertexGroup* groups, const uint32_t* widths, NeighbourRow* nexts,
                   const NeighbourRow* previouses, NeighbourRow* rings) {
  return HWY_DYNAMIC_DISPATCH(link_rings)(groups, widths, nexts, previouses, rings);
}

void measure_block(const BlockView& block, SmoothingStep step) {
  HWY_DYNAMIC_DISPATCH(measure_block)(block, step);
}

void move_block(const BlockView& block, SmoothingStep step, const SmoothingOptions& options) {
  HWY_DYNAMIC_DISPATCH(move_block)(block, step, options);
}

}  // namespace kigata::relax
#endif
