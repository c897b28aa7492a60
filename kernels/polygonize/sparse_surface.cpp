// Two passes over the bricks. The first lists each brick's surface cells and the vertices on the edges that
// it owns, which gives exact offsets. The second writes the triangles, and takes a vertex on a brick's far
// side from the list of the brick that owns it, so every vertex exists once.
#include "kernels/polygonize/sparse_surface.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kernels/core/errors.h"
#include "kernels/core/parallel.h"
#include "kernels/polygonize/element.h"

namespace kigata::polygonize {
namespace {

constexpr uint32_t brick_row = brick_side + 1;
constexpr uint32_t brick_cells = brick_side * brick_side * brick_side;

/// Returns the position of a cell's corner within its brick. A coordinate of `brick_side` is in the next
/// brick.
Site site_in_brick(uint32_t cell, uint32_t corner) {
  return {cell % brick_side + (corner & 1U), cell / brick_side % brick_side + (corner >> 1 & 1U),
          cell / (brick_side * brick_side) + (corner >> 2)};
}

Brick offset_brick(const Brick& brick, uint32_t corner, int32_t sign) {
  const Site step = site_in_brick(0, corner);
  return {brick[0] + sign * static_cast<int32_t>(step.x), brick[1] + sign * static_cast<int32_t>(step.y),
          brick[2] + sign * static_cast<int32_t>(step.z)};
}

struct BrickNotes {
  std::vector<std::pair<uint16_t, uint8_t>> cells;  ///< Each that has triangles, and its case.
  std::vector<uint16_t> pairs;  ///< The boundary pairs as `3 * cell + axis`, in rising order.
  std::vector<Vec3f> points;    ///< One for each pair.
  size_t corner_count = 0;
  size_t first_vertex = 0, first_corner = 0;
};

/// Lists the cells that have corners on both sides, a row of them at a time.
std::vector<std::pair<uint16_t, uint8_t>> surface_cells(const BrickValues& values) {
  std::array<uint32_t, size_t{brick_row} * brick_row> signs{};  // A bit for each point of a row.
  for (size_t row = 0; row < signs.size(); ++row) {
    KIGATA_UNROLL
    for (uint32_t x = 0; x < brick_row; ++x)
      signs[row] |= static_cast<uint32_t>(values[row * brick_row + x] < 0) << x;
  }
  std::array<std::pair<uint16_t, uint8_t>, brick_cells> cells;
  size_t count = 0;
  for (uint32_t row = 0; row < brick_side * brick_side; ++row) {
    const uint32_t* const first = &signs[row / brick_side * brick_row + row % brick_side];
    const std::array rows{first[0], first[1], first[brick_row], first[brick_row + 1]};
    const uint32_t any = rows[0] | rows[1] | rows[2] | rows[3];
    const uint32_t all = rows[0] & rows[1] & rows[2] & rows[3];
    for (uint32_t mixed = (any | any >> 1) & ~(all & all >> 1) & ((1U << brick_side) - 1); mixed != 0;
         mixed &= mixed - 1) {
      const auto x = static_cast<uint32_t>(std::countr_zero(mixed));
      const auto pair_in = [&](uint32_t i) { return (rows[i] >> x & 3U) << 2 * i; };
      cells[count++] = {row * brick_side + x, pair_in(0) | pair_in(1) | pair_in(2) | pair_in(3)};
    }
  }
  return {cells.data(), cells.data() + count};
}

BrickNotes scan_brick(const SparseField& field, const Brick& brick) {
  BrickValues values;
  field.read(brick, values);
  BrickNotes notes{.cells = surface_cells(values)};

  const std::span<const CellTriangles, cell_cases> table = triangle_table(false);
  std::array<uint16_t, size_t{3} * brick_cells> pairs;
  size_t count = 0;
  for (const auto& [cell, cell_case] : notes.cells) {
    notes.corner_count += table[cell_case].corner_count;
    KIGATA_UNROLL
    for (uint32_t axis = 0; axis < 3; ++axis) {
      pairs[count] = static_cast<uint16_t>(3 * cell + axis);
      count += static_cast<size_t>(is_boundary_pair(cell_case, 4 * axis));
    }
  }
  notes.pairs.assign(pairs.data(), pairs.data() + count);

  const Vec3d origin = Vec3<int32_t>{brick[0], brick[1], brick[2]}.as<double>() * brick_side;
  // A vertex stays this fraction of a cell from the grid points, and at least four units in the last place of
  // a float (2^-21 of its coordinates), so that no two vertices round to one position.
  constexpr double least_margin = 1e-3;
  constexpr int four_ulps_exponent = -21;
  const double margin =
      std::max(least_margin, std::ldexp(largest(abs(origin)) + brick_side, four_ulps_exponent));
  const auto value_at = [&](Site site) { return values[(site.z * brick_row + site.y) * brick_row + site.x]; };
  const auto as_vector = [](Site site) { return Vec3<uint32_t>{site.x, site.y, site.z}.as<double>(); };
  notes.points.reserve(count);
  for (const uint32_t pair : notes.pairs) {
    const Site start = site_in_brick(pair / 3, 0);
    const Site end = site_in_brick(pair / 3, 1U << pair % 3);
    const double fraction =
        std::clamp<double>(crossing(value_at(start), value_at(end), 0), margin, 1 - margin);
    notes.points.push_back(
        ((origin + as_vector(start) + (as_vector(end) - as_vector(start)) * fraction) * field.step)
            .as<float>());
  }
  return notes;
}

/// The numbers of the vertices on the edges of a brick's cells, its far faces included.
class BrickVertices {
 public:
  /// `owners` holds the notes of the brick and of the seven after it, indexed like the corners of a cell.
  explicit BrickVertices(const std::array<const BrickNotes*, 8>& owners) {
    // The eighth has only one point here, and no edge.
    for (uint32_t owner = 0; owner < 7; ++owner) {
      if (owners[owner] == nullptr) continue;
      const Site step = site_in_brick(0, owner);
      // The bits of a cell's number that are zero if it is on the faces that the two bricks share.
      const uint32_t off_faces = (brick_side - 1) * (step.x + brick_side * (step.y + brick_side * step.z));
      auto vertex = static_cast<uint32_t>(owners[owner]->first_vertex);
      for (const uint32_t pair : owners[owner]->pairs) {
        if ((pair / 3 & off_faces) == 0)
          numbers_[slot(site_in_brick(pair / 3, 0), pair % 3) + brick_side * slot(step, 0)] = vertex;
        ++vertex;
      }
    }
  }

  /// The edge must have a vertex.
  uint32_t on(uint32_t cell, uint32_t edge) const {
    return numbers_[slot(site_in_brick(cell, edge_start(edge)), edge_axis(edge))];
  }

 private:
  static uint32_t slot(Site site, uint32_t axis) {
    return 3 * ((site.z * brick_row + site.y) * brick_row + site.x) + axis;
  }

  std::array<uint32_t, 3 * std::tuple_size_v<BrickValues>> numbers_;
};

/// For each case, the edges on which its triangles have their corners.
using CornerEdges = std::array<std::array<uint8_t, sizeof(CellTriangles::cursor)>, cell_cases>;

CornerEdges corner_edges() {
  CornerEdges edges{};
  for (uint32_t cell_case = 0; cell_case < cell_cases; ++cell_case) {
    const CellTriangles& entry = triangle_table(false)[cell_case];
    for (uint8_t edge = 0; edge < cell_edges; ++edge) {
      const CursorOffset place = cursor_of(cell_case, edge);
      for (uint32_t i = 0; i < entry.corner_count && is_boundary_pair(cell_case, edge); ++i) {
        if (entry.cursor[i] == place.cursor && entry.ahead[i] == place.ahead) edges[cell_case][i] = edge;
      }
    }
  }
  return edges;
}

void write_brick(const std::array<const BrickNotes*, 8>& owners, SparseSurface& surface) {
  static const CornerEdges edges = corner_edges();
  const std::span<const CellTriangles, cell_cases> table = triangle_table(false);
  const BrickNotes& notes = *owners[0];
  for (size_t i = 0; i < notes.points.size(); ++i)
    surface.points.set(notes.first_vertex + i, notes.points[i]);
  const BrickVertices vertices(owners);
  uint32_t* out = &surface.corners[notes.first_corner];
  for (const auto& [cell, cell_case] : notes.cells) {
    for (const uint8_t edge : std::span(edges[cell_case]).first(table[cell_case].corner_count))
      *out++ = vertices.on(cell, edge);
  }
}

}  // namespace

std::vector<Brick> with_those_before(const std::vector<Brick>& listed) {
  std::vector<Brick> bricks;
  for (const Brick& brick : listed) {
    for (uint32_t corner = 0; corner < 8; ++corner) bricks.push_back(offset_brick(brick, corner, -1));
  }
  std::ranges::sort(bricks);
  bricks.erase(std::ranges::unique(bricks).begin(), bricks.end());
  return bricks;
}

SparseSurface extract_sparse_surface(const SparseField& field) {
  const std::vector<Brick>& bricks = field.bricks;
  std::vector<BrickNotes> notes(bricks.size() + 1);
  parallel_for_heavy(bricks.size(), [&](size_t i) { notes[i] = scan_brick(field, bricks[i]); });
  for (size_t i = 0; i < bricks.size(); ++i) {
    notes[i + 1].first_vertex = notes[i].first_vertex + notes[i].points.size();
    notes[i + 1].first_corner = notes[i].first_corner + notes[i].corner_count;
  }
  if (notes.back().first_corner / 3 > max_triangles_in_memory)
    throw TooLarge("the surface has too many triangles");

  SparseSurface surface{Points::with_size(notes.back().first_vertex),
                        HostBuffer<uint32_t>(notes.back().first_corner)};
  parallel_for_heavy(bricks.size(), [&](size_t i) {
    if (notes[i].cells.empty()) return;
    std::array<const BrickNotes*, 8> owners{};
    for (uint32_t corner = 0; corner < 8; ++corner) {
      const Brick wanted = offset_brick(bricks[i], corner, 1);
      const auto found = std::ranges::lower_bound(bricks, wanted);
      if (found != bricks.end() && *found == wanted)
        owners[corner] = &notes[static_cast<size_t>(found - bricks.begin())];
    }
    write_brick(owners, surface);
  });
  return surface;
}

}  // namespace kigata::polygonize
