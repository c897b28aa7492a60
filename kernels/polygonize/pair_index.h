// The portable path's first passes: a bit for each voxel's sign, then a number for each boundary pair.
//
// The pairs of each 64-bit word are counted, and the counts are scanned. A pair's vertex number is then its
// word's offset plus the set bits before it, so cells agree on shared vertices without a hash table or an
// index for every edge.
#pragma once

#include <cstdint>

#include "kernels/core/errors.h"
#include "kernels/core/launcher.h"
#include "kernels/polygonize/element.h"

namespace kigata::polygonize {

/// All planes of signs. One element of a launch handles one word: 64 cells along a row.
struct SignsView {
  DeviceView<const uint64_t> words;
  SignLayout layout;
  LayerRange layers;

  /// Words are numbered in 32 bits, because a GPU has no instruction to divide 64.
  KIGATA_HD uint32_t layer_of(size_t word) const { return static_cast<uint32_t>(word) / layout.plane_words; }
  KIGATA_HD uint32_t place_in_plane(size_t word) const {
    return static_cast<uint32_t>(word) % layout.plane_words;
  }

  KIGATA_HD Site first_site(size_t word) const {
    const uint32_t in_plane = place_in_plane(word);
    return {in_plane % layout.row_words * 64, in_plane / layout.row_words, layer_of(word)};
  }

  KIGATA_HD size_t word_of(Site site) const {
    return size_t{site.z} * layout.plane_words + size_t{site.y} * layout.row_words + site.x / 64;
  }

  /// Returns the corner signs of a word's cells. They are all outside where the word has no cells. At an open
  /// top the upper plane repeats the lower, so that no pair runs along z.
  KIGATA_HD CellWord cells(size_t word) const {
    const uint32_t layer = layer_of(word);
    const uint32_t in_plane = place_in_plane(word);
    if (layer < layers.first || layer >= layers.end) return {};
    if (in_plane + layout.row_words >= layout.plane_words) return {};
    const uint64_t* const lower = &words[word];
    const uint64_t* const upper = layer < layers.end_of_cells ? lower + layout.plane_words : lower;
    return CellWord::load(lower, upper, layout.row_words, in_plane != 0);
  }

  /// The cells of a word that have polygons.
  KIGATA_HD uint64_t surface_cells(size_t word, const CellWord& signs) const {
    return layer_of(word) < layers.end_of_cells ? signs.active() : 0;
  }

  /// Where a word's pairs along `axis` stand in the order of the vertices.
  KIGATA_HD size_t slot(size_t word, uint32_t axis) const {
    return word + (size_t{layer_of(word)} * 2 + axis) * layout.plane_words;
  }
};

struct PairIndexView {
  SignsView signs;
  DeviceView<const uint32_t> first_vertices;

  KIGATA_HD uint32_t first_vertex(size_t word, uint32_t axis) const {
    return first_vertices[signs.slot(word, axis)];
  }

  /// The vertex on an edge of `cell`. That edge must be a boundary pair.
  KIGATA_HD uint32_t vertex(Site cell, uint32_t edge) const {
    const uint32_t corner = edge_start(edge);
    const Site site{cell.x + (corner & 1U), cell.y + (corner >> 1 & 1U), cell.z + (corner >> 2)};
    const size_t word = signs.word_of(site);
    const uint64_t earlier = (uint64_t{1} << site.x % 64) - 1;
    return first_vertex(word, edge_axis(edge)) +
           count_bits(signs.cells(word).pairs(edge_axis(edge)) & earlier);
  }
};

/// Calls `visit(vertex, site, axis)` for each boundary pair of a word.
template <class Visit>
KIGATA_HD void for_each_pair(const PairIndexView& index, size_t word, Visit&& visit) {
  const CellWord cells = index.signs.cells(word);
  const Site first = index.signs.first_site(word);
  for (uint32_t axis = 0; axis < 3; ++axis) {
    uint32_t vertex = index.first_vertex(word, axis);
    for (uint64_t rest = cells.pairs(axis); rest != 0; rest &= rest - 1) {
      visit(vertex++, Site{first.x + lowest_bit(rest), first.y, first.z}, axis);
    }
  }
}

template <class T>
struct ClassifyWord {
  DeviceView<const T> voxels;
  GridSize size;
  SignsView shape;
  T lowest_inside;
  bool any_inside;
  DeviceView<uint64_t> signs;

  KIGATA_HD void operator()(size_t word) const {
    const Site site = shape.first_site(word);
    uint64_t bits = 0;
    if (any_inside && site.y >= 1 && site.y <= size.y && site.z >= 1 && site.z <= size.z) {
      const size_t row = (site.z - 1) * size.slice_voxels() + size_t{site.y - 1} * size.x;
      for (uint32_t bit = 0; bit < 64 && site.x + bit < size.x; ++bit) {
        bits |= static_cast<uint64_t>(voxels[row + site.x + bit] >= lowest_inside) << bit;
      }
    }
    signs[word] = bits;
  }
};

struct CountPairs {
  SignsView signs;
  DeviceView<uint32_t> counts;

  KIGATA_HD void operator()(size_t word) const {
    const CellWord cells = signs.cells(word);
    for (uint32_t axis = 0; axis < 3; ++axis) counts[signs.slot(word, axis)] = count_bits(cells.pairs(axis));
  }
};

/// Finds the vertex of any boundary pair in constant time. The constructor throws TooLarge if the words or
/// the vertices are too many to number.
template <class System>
class PairIndex {
 public:
  PairIndex(const Launcher<System>& launcher, const Field& field)
      : launcher_(launcher),
        layout_(field.size),
        layers_(field),
        signs_(launcher.template allocate<uint64_t>(words_for(field.size))),
        first_vertices_(launcher.template allocate<uint32_t>(3 * signs_.size())) {
    visit_voxel_type(field.type, [&](auto zero) { this->classify<decltype(zero)>(field); });
    launcher.for_each(word_count(), CountPairs{view().signs, launcher.write(first_vertices_)});
    vertex_count_ = launcher.sum(first_vertices_);
    if (vertex_count_ > max_triangles_in_memory) throw TooLarge("the surface has too many vertices");
    launcher.exclusive_scan(first_vertices_);
  }

  size_t word_count() const { return signs_.size(); }
  size_t vertex_count() const { return vertex_count_; }
  PairIndexView view() const {
    return {{launcher_.read(signs_), layout_, layers_}, launcher_.read(first_vertices_)};
  }

  uint32_t first_vertex_of_layer(uint32_t layer) const {
    return launcher_.memory().download_one(first_vertices_, size_t{3} * layer * layout_.plane_words);
  }

 private:
  static size_t words_for(GridSize size) {
    const size_t words = size_t{SignLayout(size).plane_words} * (size.z + 2);
    if (words > UINT32_MAX) throw TooLarge("the slab has too many voxels");
    return words;
  }

  template <class T>
  void classify(const Field& field) {
    const std::optional<T> lowest = lowest_inside_value<T>(field.iso);
    launcher_.for_each(word_count(),
                       ClassifyWord<T>{launcher_.template read_as<T>(field.voxels), field.size, view().signs,
                                       lowest.value_or(T{}), lowest.has_value(), launcher_.write(signs_)});
  }

  const Launcher<System>& launcher_;
  SignLayout layout_;
  LayerRange layers_;
  DeviceBuffer<uint64_t> signs_;
  DeviceBuffer<uint32_t> first_vertices_;
  uint64_t vertex_count_ = 0;
};

}  // namespace kigata::polygonize
