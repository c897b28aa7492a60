// These loops are the vector forms of the functions in element.h. They do the same arithmetic in the same
// order, so the tuned and portable paths give the same bytes. Highway includes this file once for each
// instruction set; the part under HWY_ONCE picks among them.
#include "kernels/polygonize/vector_loops.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/polygonize/vector_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kigata::polygonize::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

const char* vector_target() { return hwy::TargetName(HWY_TARGET); }

/// Returns a bit for each of 64 voxels, set if it is inside. Floats are tested with >=, so that NaN is
/// outside.
template <class T>
HWY_INLINE uint64_t classify_word(const T* voxels, T lowest_inside) {
  const hn::CappedTag<T, 64> d;
  const auto threshold = hn::Set(d, lowest_inside);
  uint64_t word = 0;
  KIGATA_UNROLL
  for (size_t i = 0; i < 64; i += hn::Lanes(d)) {
    uint64_t bits = 0;
    if constexpr (std::is_floating_point_v<T>) {
      hn::StoreMaskBits(d, hn::Ge(hn::LoadU(d, voxels + i), threshold), reinterpret_cast<uint8_t*>(&bits));
    } else {
      hn::StoreMaskBits(d, hn::Lt(hn::LoadU(d, voxels + i), threshold), reinterpret_cast<uint8_t*>(&bits));
    }
    word |= bits << i;
  }
  return std::is_floating_point_v<T> ? word : ~word;
}

template <class T>
void classify_rows(const T* voxels, GridSize size, T lowest_inside, uint64_t* words) {
  const uint32_t rest = size.x % 64;
  for (uint32_t row = 0; row < size.y; ++row, voxels += size.x) {
    for (uint32_t column = 0; column + 64 <= size.x; column += 64) {
      *words++ = classify_word(voxels + column, lowest_inside);
    }
    uint64_t last = 0;
    if (size.x < 64) {
      for (uint32_t i = 0; i < rest; ++i) last |= static_cast<uint64_t>(voxels[i] >= lowest_inside) << i;
    } else if (rest != 0) {
      last = classify_word(voxels + size.x - 64, lowest_inside) >> (64 - rest);
    }
    *words++ = last;
  }
}

void classify_slice(const std::byte* slice, VoxelType type, GridSize size, double iso, uint64_t* first_row) {
  visit_voxel_type(type, [&](auto zero) {
    using T = decltype(zero);
    if (const std::optional<T> lowest = lowest_inside_value<T>(iso)) {
      classify_rows(reinterpret_cast<const T*>(slice), size, *lowest, first_row);
    } else {
      std::fill_n(first_row, size_t{SignLayout(size).row_words} * size.y, 0);
    }
  });
}

/// Lists the words that have active cells, which few do, and returns their number. This is `CellWord::active`
/// for a vector of words at a time: a cell is active if any of its corners is inside, but not all.
size_t list_active_words(const uint64_t* lower, const uint64_t* upper, SignLayout layout, CellLists& found) {
  uint64_t* const words = found.words.data();
  uint64_t* const active = found.active.data();
  const hn::ScalableTag<uint64_t> d;
  const size_t row = layout.row_words;
  const size_t end = layout.plane_words - row;
  size_t count = 0;
  for (size_t word = 0; word < end; word += hn::Lanes(d)) {
    auto any = hn::Zero(d);
    auto all = hn::Not(any);
    auto any_before = any;
    auto all_before = all;
    KIGATA_UNROLL
    for (const uint64_t* signs : {lower + word, lower + word + row, upper + word, upper + word + row}) {
      any = hn::Or(any, hn::LoadU(d, signs));
      all = hn::And(all, hn::LoadU(d, signs));
      any_before = hn::Or(any_before, hn::LoadU(d, signs - 1));
      all_before = hn::And(all_before, hn::LoadU(d, signs - 1));
    }
    any = hn::Or(any, hn::Or(hn::ShiftLeft<1>(any), hn::ShiftRight<63>(any_before)));
    all = hn::And(all, hn::Or(hn::ShiftLeft<1>(all), hn::ShiftRight<63>(all_before)));
    const auto has_cells = hn::Not(hn::Eq(any, all));
    hn::CompressStore(hn::Xor(any, all), has_cells, d, active + count);
    count += hn::CompressStore(hn::Add(hn::Iota(d, 0), hn::Set(d, word)), has_cells, d, words + count);
  }
  return count;
}

/// `CellWord::cell_case` for the one bit that is set in `cell`, with a corner in each lane.
HWY_INLINE uint32_t case_of(const CellWord& cells, uint64_t cell) {
  const hn::CappedTag<uint64_t, 8> d;
  uint32_t signs = 0;
  KIGATA_UNROLL
  for (size_t corner = 0; corner < 8; corner += hn::Lanes(d)) {
    uint8_t bits[8] = {};
    hn::StoreMaskBits(d, hn::TestBit(hn::LoadU(d, cells.corners + corner), hn::Set(d, cell)), bits);
    signs |= uint32_t{bits[0]} << corner;
  }
  return signs;
}

/// Picks the cells whose own edge along each axis is a boundary pair.
std::array<size_t, 3> list_pairs(size_t cells, CellLists& found) {
  const hn::ScalableTag<uint32_t> d;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  const uint8_t* const cases = found.cases.data();
  const PackedSite* const sites = found.sites.data();
  std::fill_n(found.cases.data() + cells, hn::Lanes(d), 0);
  std::array<size_t, 3> counts{};
  for (uint32_t axis = 0; axis < 3; ++axis) {
    const auto ends = hn::Set(d, 1U | 1U << (1U << axis));
    PackedSite* const pairs = found.pair_sites[axis].data();
    size_t count = 0;
    for (size_t i = 0; i < cells; i += hn::Lanes(d)) {
      const auto inside = hn::And(hn::PromoteTo(d, hn::LoadU(bytes, cases + i)), ends);
      const auto is_pair = hn::Not(hn::Or(hn::Eq(inside, ends), hn::Eq(inside, hn::Zero(d))));
      count += hn::CompressStore(hn::LoadU(d, sites + i), is_pair, d, pairs + count);
    }
    counts[axis] = count;
  }
  return counts;
}

CellCounts find_cells(const uint64_t* lower, const uint64_t* upper, SignLayout layout, CellLists& found) {
  const CellTriangles* const table = triangle_table(false).data();
  uint8_t* const cases = found.cases.data();
  PackedSite* const sites = found.sites.data();
  size_t count = 0;
  size_t corners = 0;
  const size_t listed = list_active_words(lower, upper, layout, found);
  for (size_t i = 0; i < listed; ++i) {
    const uint64_t word = found.words[i];
    const CellWord cells = CellWord::load(lower + word, upper + word, layout.row_words, true);
    const PackedSite first = found.first_sites[word];
    for (uint64_t rest = found.active[i]; rest != 0; rest &= rest - 1, ++count) {
      const uint32_t cell_case = case_of(cells, rest & -rest);
      cases[count] = static_cast<uint8_t>(cell_case);
      sites[count] = first + lowest_bit(rest);
      corners += table[cell_case].corner_count;
    }
  }
  return {count, corners, list_pairs(count, found)};
}

void write_triangles(std::span<const uint8_t> cases, const CellTriangles* table,
                     const std::array<uint32_t, cursor_count>& first_cursors, std::span<uint32_t> corners) {
  uint32_t cursors[cursor_count];
  std::copy(first_cursors.begin(), first_cursors.end(), cursors);
  size_t cell = 0;
  size_t at = 0;
#if HWY_MAX_BYTES >= 32 && HWY_ARCH_X86
  // All eight cursors are one vector, so a cell is two permutes and no branch. It always stores 16 corners,
  // and the next cell overwrites the excess; only the last few cells must be exact.
  const hn::FixedTag<uint32_t, cursor_count> d;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  auto vector = hn::LoadU(d, cursors);
  for (; at + 16 <= corners.size(); ++cell) {
    const CellTriangles& entry = table[cases[cell]];
    KIGATA_UNROLL
    for (size_t half = 0; half < 16; half += cursor_count) {
      const auto which = hn::IndicesFromVec(d, hn::PromoteTo(d, hn::LoadU(bytes, entry.cursor + half)));
      const auto ahead = hn::PromoteTo(d, hn::LoadU(bytes, entry.ahead + half));
      hn::StoreU(hn::Add(hn::TableLookupLanes(vector, which), ahead), d, corners.data() + at + half);
    }
    vector = hn::Add(vector, hn::PromoteTo(d, hn::LoadU(bytes, entry.advance)));
    at += entry.corner_count;
  }
  hn::StoreU(vector, d, cursors);
#endif
  for (; cell < cases.size(); ++cell) at = emit_cell(table[cases[cell]], cursors, corners, at);
}

void write_vertices(const LayerFrame& frame, uint32_t axis, std::span<const PackedSite> sites,
                    const float* crossings, Points& points, size_t first) {
  const hn::ScalableTag<float> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  const hn::RebindToSigned<decltype(d)> di;
  const LayerFrame local = frame;  // A copy that the stores below cannot alias.
  float* const outputs[3] = {points.x.data() + first, points.y.data() + first, points.z.data() + first};
  const auto one = hn::Set(d, 1.0F);

  size_t i = 0;
  for (; i + hn::Lanes(d) <= sites.size(); i += hn::Lanes(d)) {
    const auto site = hn::LoadU(du, sites.data() + i);
    const auto t =
        hn::Min(hn::Max(hn::LoadU(d, crossings + i), hn::Set(d, local.margin)), hn::Set(d, 1 - local.margin));
    auto column = hn::Sub(hn::ConvertTo(d, hn::BitCast(di, hn::And(site, hn::Set(du, 0xFFFFU)))), one);
    auto row = hn::Sub(hn::ConvertTo(d, hn::BitCast(di, hn::ShiftRight<16>(site))), one);
    if (axis == 0) column = hn::Add(column, t);
    if (axis == 1) row = hn::Add(row, t);
    KIGATA_UNROLL
    for (int c = 0; c < 3; ++c) {
      auto value = hn::Set(d, local.origin[c]);
      if (axis == 2) value = hn::Add(value, hn::Mul(hn::Set(d, local.plane_step[c]), t));
      value = hn::Add(value, hn::Mul(hn::Set(d, local.column_step[c]), column));
      hn::StoreU(hn::Add(value, hn::Mul(hn::Set(d, local.row_step[c]), row)), d, outputs[c] + i);
    }
  }
  for (; i < sites.size(); ++i) points.set(first + i, local.vertex(unpack(sites[i], 0), axis, crossings[i]));
}

}  // namespace kigata::polygonize::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kigata::polygonize {

HWY_EXPORT(classify_slice);
HWY_EXPORT(find_cells);
HWY_EXPORT(write_triangles);
HWY_EXPORT(write_vertices);
HWY_EXPORT(vector_target);

const char* vector_target() { return HWY_DYNAMIC_DISPATCH(vector_target)(); }

void classify_slice(const std::byte* slice, VoxelType type, GridSize size, double iso, uint64_t* first_row) {
  HWY_DYNAMIC_DISPATCH(classify_slice)(slice, type, size, iso, first_row);
}

CellCounts find_cells(const uint64_t* lower, const uint64_t* upper, SignLayout layout, CellLists& found) {
  return HWY_DYNAMIC_DISPATCH(find_cells)(lower, upper, layout, found);
}

void write_triangles(std::span<const uint8_t> cases, const CellTriangles* table,
                     const std::array<uint32_t, cursor_count>& cursors, std::span<uint32_t> corners) {
  HWY_DYNAMIC_DISPATCH(write_triangles)(cases, table, cursors, corners);
}

void write_vertices(const LayerFrame& frame, uint32_t axis, std::span<const PackedSite> sites,
                    const float* crossings, Points& points, size_t first) {
  HWY_DYNAMIC_DISPATCH(write_vertices)(frame, axis, sites, crossings, points, first);
}

}  // namespace kigata::polygonize
#endif
