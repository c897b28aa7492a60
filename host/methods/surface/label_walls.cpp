// A first pass lists the cells that have walls, and counts their vertices and triangles. A second writes them
// straight to their places in the mesh. A cell makes the vertices on the three edges and the three faces that
// meet in its last corner, so its other vertices are there already when its turn comes.
//
// The grid is padded with background all round. Layer z of cells lies between the slices z - 1 and z.
#include "host/methods/surface/label_walls.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstring>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/methods/surface/label_cells.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Where a cell's own vertices can be: on its last edges along x, y and z, and on its last faces.
constexpr std::array<CellPlace, 6> own_places{25, 23, 17, 14, 16, 22};

struct WallCell {
  uint32_t column, row;
  Sides sides;        ///< Only if it has two labels,
  uint8_t cell_case;  ///< and else this is 0.
  uint8_t own;        ///< A bit for each of `own_places` that has a vertex.
  uint8_t triangle_count, apex_count;
};

struct WallLayer {
  std::vector<WallCell> cells;
  JunctionWalls junctions;
  size_t vertex_count = 0, triangle_count = 0;
  size_t first_vertex = 0, first_triangle = 0;
};

/// Lists the cells of one layer after another.
class WallCellLister {
 public:
  WallCellLister(const LabelGrid& labels, uint32_t first_layer)
      : labels_(labels),
        size_(labels.geometry.size),
        width_(size_.x + 1 + lanes),
        next_plane_(first_layer),
        slice_(size_.slice_voxels()),
        lower_(width_ * (size_.y + 2), 0),
        upper_(lower_.size(), 0) {
    load_plane();
  }

  WallLayer next_layer() {
    std::swap(lower_, upper_);
    load_plane();
    WallLayer layer;
    cells_.clear();
    for (uint32_t row = 0; row <= size_.y; ++row) list_row(row, layer);
    layer.cells = cells_;
    return layer;
  }

 private:
  using Lanes = uint16_t __attribute__((vector_size(16)));
  static constexpr uint32_t lanes = 8;

  void load_plane() {
    const uint32_t plane = next_plane_++;
    if (plane == 0 || plane > size_.z) {
      std::ranges::fill(upper_, 0);
      return;
    }
    labels_.paint(plane - 1, slice_);
    for (size_t row = 0; row < size_.y; ++row)
      std::copy_n(&slice_[row * size_.x], size_.x, &upper_[(row + 1) * width_ + 1]);
  }

  /// Looks at eight cells at a time, one in each lane.
  [[gnu::flatten]] void list_row(uint32_t row, WallLayer& layer) {
    const std::array<const uint16_t*, 4> rows{&lower_[row * width_], &lower_[(row + 1) * width_],
                                              &upper_[row * width_], &upper_[(row + 1) * width_]};
    for (uint32_t first = 0; first <= size_.x; first += lanes) {
      std::array<Lanes, 8> corners;
      Lanes differences{};
#pragma GCC unroll 8
      for (size_t corner = 0; corner < 8; ++corner) {
        std::memcpy(&corners[corner], rows[corner / 2] + first + corner % 2, sizeof(Lanes));
        differences |= corners[corner] ^ corners[0];
      }
      // Each lane keeps a bit of its own, and the product adds the lanes up in the top one.
      const auto halves =
          std::bit_cast<std::array<uint64_t, 2>>((differences != 0) & Lanes{1, 2, 4, 8, 16, 32, 64, 128});
      const uint64_t mixed = ((halves[0] | halves[1]) * 0x0001000100010001) >> 48;
      if (mixed != 0) list_cells(corners, mixed, first, row, layer);
    }
  }

  /// `mixed` has a bit for each lane whose corners differ.
  void list_cells(const std::array<Lanes, 8>& corners, uint64_t mixed, uint32_t first_column, uint32_t row,
                  WallLayer& layer) {
    Lanes low = corners[0];
    Lanes high = corners[0];
    for (const Lanes corner : corners) {
      low = corner < low ? corner : low;
      high = corner > high ? corner : high;
    }
    Lanes cases{};
    Lanes has_third{};
    for (size_t corner = 8; corner-- > 0;) {
      cases = cases + cases + ((corners[corner] == high) & 1);
      has_third |= (corners[corner] != high) & (corners[corner] != low);
    }
    const Lanes own_edges = ((corners[7] != corners[6]) & 1) | ((corners[7] != corners[5]) & 2) |
                            ((corners[7] != corners[3]) & 4);
    for (; mixed != 0; mixed &= mixed - 1) {
      const auto lane = static_cast<uint32_t>(std::countr_zero(mixed));
      WallCell& cell = cells_.emplace_back();
      cell = {first_column + lane,
              row,
              {high[lane], low[lane]},
              static_cast<uint8_t>(cases[lane]),
              static_cast<uint8_t>(own_edges[lane]),
              two_labels_[cases[lane]].triangle_count,
              0};
      layer.vertex_count += (cell.own & 1U) + (cell.own >> 1 & 1U) + (cell.own >> 2);
      if (has_third[lane] != 0) {
        CellLabels labels{};
        for (size_t corner = 0; corner < 8; ++corner) labels[corner] = corners[corner][lane];
        add_junction(labels, cell, layer);
      }
      layer.triangle_count += cell.triangle_count;
    }
  }

  static void add_junction(const CellLabels& labels, WallCell& cell, WallLayer& layer) {
    JunctionWalls& junctions = layer.junctions;
    const size_t first_triangle = junctions.triangles.size();
    const size_t first_new_apex = junctions.apexes.size();
    junctions.add(labels);
    cell.cell_case = 0;
    cell.triangle_count = static_cast<uint8_t>(junctions.triangles.size() - first_triangle);
    cell.apex_count = static_cast<uint8_t>(junctions.apexes.size() - first_new_apex);
    uint64_t used = 0;
    for (const auto [a, b, c] : std::span(junctions.triangles).subspan(first_triangle))
      used |= uint64_t{1} << a | uint64_t{1} << b | uint64_t{1} << c;
    layer.vertex_count += cell.apex_count;
    for (size_t face = 3; face < own_places.size(); ++face) {
      const uint64_t has_centre = used >> own_places[face] & 1;
      cell.own |= static_cast<uint8_t>(has_centre << face);
      layer.vertex_count += has_centre;
    }
  }

  const LabelGrid& labels_;
  const std::array<TwoLabelCell, 256>& two_labels_ = two_label_cells();
  GridSize size_;
  size_t width_;
  uint32_t next_plane_;
  HostBuffer<uint16_t> slice_, lower_, upper_;
  std::vector<WallCell> cells_;
};

/// Writes one layer after another.
class WallWriter {
 public:
  WallWriter(const Geometry& geometry, Walls& walls)
      : geometry_(geometry),
        walls_(walls),
        width_(geometry.size.x + 2),
        height_slots_(3 * width_ * (geometry.size.y + 2)),
        is_mirrored_(dot(cross(geometry.column_step, geometry.row_step), geometry.step_below) < 0),
        slots_(3 * height_slots_) {}

  /// Notes the numbers of a layer's vertices, which the next one needs.
  void pass_over(const WallLayer& layer, uint32_t z) {
    start(z);
    auto vertex = static_cast<uint32_t>(layer.first_vertex);
    for (const WallCell& cell : layer.cells) {
      for_own_places(cell, [&](CellPlace place) { slot(cell, place) = vertex++; });
      vertex += cell.apex_count;
    }
  }

  /// The layer before must have been written, or passed over.
  [[gnu::flatten]] void write(const WallLayer& layer, uint32_t z) {
    start(z);
    const Vec3d floor = geometry_.plane_origin(int64_t{z} - 1);
    const Vec3d ceiling = geometry_.plane_origin(z);
    const std::array<TwoLabelCell, 256>& two_labels = two_label_cells();
    auto vertex = static_cast<uint32_t>(layer.first_vertex);
    uint32_t* corners = walls_.mesh.corners.data() + 3 * layer.first_triangle;
    Sides* sides = walls_.sides.data() + layer.first_triangle;
    const Vec3f* apex = layer.junctions.apexes.data();
    size_t junction_triangle = 0;
    const size_t second = is_mirrored_ ? 2 : 1;
    for (const WallCell& cell : layer.cells) {
      const auto add_vertex = [&](Vec3d share) {
        walls_.mesh.points.set(vertex, (floor * (1 - share.z) + ceiling * share.z +
                                        geometry_.column_step * (share.x + cell.column - 1) +
                                        geometry_.row_step * (share.y + cell.row - 1))
                                           .as<float>());
        return vertex++;
      };
      const auto add_triangle = [&](PlaceTriangle places, Sides of_triangle, const auto& vertex_at) {
        corners[0] = vertex_at(places[0]);
        corners[second] = vertex_at(places[1]);
        corners[3 - second] = vertex_at(places[2]);
        corners += 3;
        *sides++ = of_triangle;
      };
      for_own_places(cell, [&](CellPlace place) {
        slot(cell, place) = add_vertex(half_steps_to(place).as<double>() / 2);
      });
      if (cell.cell_case != 0) {
        for (const PlaceTriangle places :
             std::span(two_labels[cell.cell_case].triangles).first(cell.triangle_count))
          add_triangle(places, cell.sides, [&](CellPlace place) { return slot(cell, place); });
        continue;
      }
      const uint32_t first_own_apex = vertex;
      for (size_t i = 0; i < cell.apex_count; ++i) add_vertex((apex++)->as<double>());
      for (size_t i = 0; i < cell.triangle_count; ++i, ++junction_triangle) {
        add_triangle(layer.junctions.triangles[junction_triangle], layer.junctions.sides[junction_triangle],
                     [&](CellPlace place) {
                       return place < first_apex ? slot(cell, place) : first_own_apex + place - first_apex;
                     });
      }
    }
  }

 private:
  /// The slots are for three heights: the layer's floor and ceiling, which swap from layer to layer, and its
  /// middle. At each, three to a voxel are enough, as there is no vertex at a voxel, and none that is shared
  /// at a cell's centre.
  void start(uint32_t z) {
    for (CellPlace place = 0; place < first_apex; ++place) {
      const Vec3<uint32_t> steps = half_steps_to(place);
      const size_t height = z % 2 == 0 ? steps.z : 2 - steps.z;
      offsets_[place] = height * height_slots_ + 3 * (steps.y / 2 * width_ + steps.x / 2) +
                        (steps.x % 2 + 2 * (steps.y % 2)) % 3;
    }
  }

  uint32_t& slot(const WallCell& cell, CellPlace place) {
    return slots_[3 * (cell.row * width_ + cell.column) + offsets_[place]];
  }

  template <class Visit>
  static void for_own_places(const WallCell& cell, const Visit& visit) {
    for (uint32_t own = cell.own; own != 0; own &= own - 1)
      visit(own_places[static_cast<size_t>(std::countr_zero(own))]);
  }

  const Geometry& geometry_;
  Walls& walls_;
  size_t width_, height_slots_;
  bool is_mirrored_;
  HostBuffer<uint32_t> slots_;                ///< The numbers of vertices.
  std::array<size_t, first_apex> offsets_{};  ///< Of the slots of a cell's places.
};

/// Throws as soon as the triangles exceed `memory`.
std::vector<WallLayer> list_wall_cells(const LabelGrid& labels, uint64_t memory) {
  // With the adjacency and the copies that later steps make.
  constexpr uint64_t working_bytes_per_triangle = 128;
  const uint64_t most_triangles = std::min(memory / working_bytes_per_triangle, max_triangles_in_memory / 2);
  // Enough layers to repay a slab's arrays, and few enough to share a small volume among threads.
  constexpr size_t slab_layers = 16;
  std::vector<WallLayer> layers(labels.geometry.size.z + 1);
  std::atomic<uint64_t> triangles = 0;
  parallel_tasks((layers.size() + slab_layers - 1) / slab_layers, [&](size_t slab) {
    WallCellLister lister(labels, static_cast<uint32_t>(slab * slab_layers));
    for (size_t z = slab * slab_layers; z < std::min((slab + 1) * slab_layers, layers.size()); ++z) {
      layers[z] = lister.next_layer();
      triangles += layers[z].triangle_count;
      if (triangles <= most_triangles) continue;
      throw InputError(
          "the surface has more than {} triangles, too many to work on in {} of memory. Raise --memory, or "
          "take one label at a time.",
          most_triangles, describe_byte_count(memory));
    }
  });
  return layers;
}

}  // namespace

Walls extract_walls(const LabelGrid& labels, Job& job) {
  const Feedback::Timer timer(job.feedback, "extract");
  vertex_margin(labels.geometry);  // Refuses voxels that 32-bit coordinates cannot tell apart.
  std::vector<WallLayer> layers = list_wall_cells(labels, job.memory);
  size_t vertices = 0;
  size_t triangles = 0;
  for (WallLayer& layer : layers) {
    layer.first_vertex = std::exchange(vertices, vertices + layer.vertex_count);
    layer.first_triangle = std::exchange(triangles, triangles + layer.triangle_count);
  }
  Walls walls{{Points::with_size(vertices), HostBuffer<uint32_t>(3 * triangles)},
              HostBuffer<Sides>(triangles),
              std::vector<Part>(labels.label_count)};
  // Each writer takes an equal share of the triangles. The result does not depend on how many there are.
  const size_t writers = std::min(thread_count(), layers.size());
  parallel_tasks(writers, [&](size_t i) {
    const auto first_layer = [&](size_t writer) {
      return static_cast<uint32_t>(
          std::ranges::lower_bound(layers, triangles * writer / writers, {}, &WallLayer::first_triangle) -
          layers.begin());
    };
    const uint32_t first = first_layer(i);
    WallWriter writer(labels.geometry, walls);
    if (first > 0) writer.pass_over(layers[first - 1], first - 1);
    for (uint32_t z = first; z < first_layer(i + 1); ++z) writer.write(layers[z], z);
  });
  return walls;
}

}  // namespace kigata
