// These loops are the vector forms of the functions in element.h. They do the same arithmetic in the same
// order, so the tuned and portable paths give the same bytes. Highway includes this file once for each
// instruction set; the part under HWY_ONCE picks among them.
#include "kernels/polygonize/vector_loops.h"

#include <algorithm>
#include <bit>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/polygonize/vector_loops.cpp"
#include <hwy/cache_control.h>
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

#if HWY_ARCH_X86 && HWY_TARGET > HWY_AVX3 && HWY_TARGET != HWY_SCALAR
/// Before AVX-512 there is no instruction for the mask of 16-bit lanes, and Highway's substitute takes
/// hundreds of cycles on some of AMD's CPUs. So two masks are first narrowed into one of bytes.
template <class T>
  requires(sizeof(T) == 2)
HWY_INLINE uint64_t classify_word(const T* voxels, T lowest_inside) {
  const hn::ScalableTag<T> d;
  const hn::Repartition<uint8_t, decltype(d)> bytes;
  const auto outside = [&](size_t i) HWY_ATTR {
    return hn::BitCast(bytes,
                       hn::VecFromMask(d, hn::Lt(hn::LoadU(d, voxels + i), hn::Set(d, lowest_inside))));
  };
  uint64_t word = 0;
  KIGATA_UNROLL
  for (size_t i = 0; i < 64; i += hn::Lanes(bytes)) {
    uint64_t bits = 0;
    hn::StoreMaskBits(bytes, hn::MaskFromVec(hn::ConcatEven(bytes, outside(i + hn::Lanes(d)), outside(i))),
                      reinterpret_cast<uint8_t*>(&bits));
    word |= bits << i;
  }
  return ~word;
}
#endif

template <class T>
void classify_rows(const T* voxels, GridSize size, T lowest_inside, uint64_t* words) {
  // The CPU's own prefetcher starts afresh on every page.
  constexpr size_t prefetch_bytes = 4096;
  const uint32_t rest = size.x % 64;
  for (uint32_t row = 0; row < size.y; ++row, voxels += size.x) {
    for (uint32_t column = 0; column + 64 <= size.x; column += 64) {
      KIGATA_UNROLL
      for (size_t line = 0; line < sizeof(T); ++line)
        hwy::Prefetch(reinterpret_cast<const char*>(voxels + column) + prefetch_bytes + 64 * line);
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

/// Finds the active cells of every word, and sets a bit for each word that has any, which few do. This is
/// `CellWord::active` for a vector of words at a time: a cell is active if any of its corners is inside, but
/// not all. Returns the number of words that it looked at.
size_t mark_active_cells(const uint64_t* lower, const uint64_t* upper, SignLayout layout, CellLists& found) {
  uint64_t* const active = found.active.data();
  const hn::CappedTag<uint64_t, 8> d;
  const size_t row = layout.row_words;
  const size_t end = layout.plane_words - row;
  for (size_t first = 0; first < end; first += 64) {
    uint64_t marks = 0;
    for (size_t word = first; word < std::min(first + 64, end); word += hn::Lanes(d)) {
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
      hn::StoreU(hn::Xor(any, all), d, active + word);
      uint8_t bits[8] = {};
      hn::StoreMaskBits(d, hn::Not(hn::Eq(any, all)), bits);
      marks |= uint64_t{bits[0]} << word % 64;
    }
    found.active_words[first / 64] = marks;
  }
  return end;
}

/// Writes `first` plus the number of each bit that is set, and returns the end. A loop that stopped at the
/// last bit would be mispredicted at every word, so it writes several at a time, and the next call
/// overwrites the excess (Langdale and Lemire, "Parsing Gigabytes of JSON per Second", 2019).
HWY_INLINE uint32_t* list_bits(uint64_t bits, uint32_t first, uint32_t* list) {
  constexpr size_t stride = 8;
  uint32_t* const end = list + hwy::PopCount(bits);
  for (; list < end; list += stride) {
    KIGATA_UNROLL
    for (size_t i = 0; i < stride; ++i, bits &= bits - 1)
      list[i] = first + static_cast<uint32_t>(hwy::Num0BitsBelowLS1Bit_Nonzero64(bits | 1ULL << 63));
  }
  return end;
}

/// Lists the active cells as the numbers of their bits in a sign plane, and returns how many there are.
size_t list_active_cells(size_t word_count, CellLists& found) {
  uint32_t* const words = found.words.data();
  uint32_t* words_end = words;
  for (uint32_t first = 0; first < word_count; first += 64)
    words_end = list_bits(found.active_words[first / 64], first, words_end);
  const uint64_t* const active = found.active.data();
  uint32_t* end = found.cells.data();
  for (const uint32_t word : std::span(words, words_end)) end = list_bits(active[word], 64 * word, end);
  return static_cast<size_t>(end - found.cells.data());
}

/// `CellWord::cell_case` for the cell at a bit of the sign planes. Its corners are that bit and the one
/// before it, in each of four rows.
HWY_INLINE uint32_t case_at(const std::array<const uint8_t*, 4>& rows, uint32_t cell) {
  static_assert(std::endian::native == std::endian::little);
  const int64_t before = int64_t{cell} - 1;
  uint64_t windows = 0;
  KIGATA_UNROLL
  for (size_t row = 0; row < 4; ++row) {
    uint16_t window = 0;
    std::memcpy(&window, rows[row] + (before >> 3), sizeof window);
    windows |= uint64_t{window} << 16 * row;
  }
  // The product moves the lowest two bits of window n to bit 56 + 2n, and nothing else there.
  constexpr uint64_t two_of_each = 0x0003'0003'0003'0003;
  constexpr uint64_t gather = 1ULL << 56 | 1ULL << 42 | 1ULL << 28 | 1ULL << 14;
  return static_cast<uint32_t>((windows >> (before & 7) & two_of_each) * gather >> 56);
}

// Highway's CompressStore would suit the lists, but without AVX-512 it takes longer than all the rest.
CellCounts find_cells(const uint64_t* lower, const uint64_t* upper, SignLayout layout, CellLists& found) {
  const size_t count = list_active_cells(mark_active_cells(lower, upper, layout, found), found);
  const auto bytes = [](const uint64_t* words) { return reinterpret_cast<const uint8_t*>(words); };
  const std::array rows = {bytes(lower), bytes(lower + layout.row_words), bytes(upper),
                           bytes(upper + layout.row_words)};
  const uint32_t* const cells = found.cells.data();
  uint8_t* const cases = found.cases.data();
  for (size_t i = 0; i < count; ++i) cases[i] = static_cast<uint8_t>(case_at(rows, cells[i]));

  const PackedSite* const first_sites = found.first_sites.data();
  const CaseCounts* const table = found.case_counts.data();
  const std::array lists = {found.pair_sites[0].data(), found.pair_sites[1].data(),
                            found.pair_sites[2].data()};
  CellCounts counts{.cells = count};
  for (size_t i = 0; i < count; ++i) {
    const PackedSite site = first_sites[cells[i] / 64] + cells[i] % 64;
    const CaseCounts& cell = table[cases[i]];
    counts.corners += cell.corners;
    KIGATA_UNROLL
    for (size_t axis = 0; axis < 3; ++axis) {
      lists[axis][counts.pairs[axis]] = site;
      counts.pairs[axis] += cell.pairs[axis];
    }
  }
  return counts;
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

namespace {

/// For a list that is nearly always short of its room: huge or recycled pages would make all of it resident.
HostBuffer<uint32_t> list_in_small_pages(size_t room) {
  return {Storage(::operator new(room * sizeof(uint32_t)), [](void* block) { ::operator delete(block); }),
          room};
}

}  // namespace

CellLists::CellLists(GridSize size)
    : first_sites(SignLayout(size).plane_words),
      active(first_sites.size() + vector_slack),
      active_words(first_sites.size() / 64 + 1),
      words(active.size()),
      cells(list_in_small_pages(size_t{size.x + 1} * (size.y + 1) + vector_slack)),
      cases(cells.size()) {
  for (uint32_t cell = 0; cell < cell_cases; ++cell) {
    for (uint32_t axis = 0; axis < 3; ++axis)
      case_counts[cell].pairs[axis] = is_boundary_pair(cell, 4 * axis) ? 1 : 0;
    case_counts[cell].corners = triangle_table(false)[cell].corner_count;
  }
  const uint32_t row_words = SignLayout(size).row_words;
  for (uint32_t word = 0; word < first_sites.size(); ++word)
    first_sites[word] = (word / row_words) << 16 | word % row_words * 64;
  for (HostBuffer<PackedSite>& pairs : pair_sites) pairs = list_in_small_pages(cells.size());
}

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
