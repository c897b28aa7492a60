// Two passes over the bricks. The first lists each brick's surface cells and the vertices on the edges that
// it owns, which gives exact offsets. The second writes the triangles, and looks up a vertex on a brick's far
// side in the sorted list of the brick that owns it, so every vertex exists once.
#include "kernels/polygonize/sparse_surface.h"

#include <algorithm>
#include <cmath>

#include "kernels/core/errors.h"
#include "kernels/core/parallel.h"
#include "kernels/polygonize/element.h"

namespace kigata::polygonize {
namespace {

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

/// A cell belongs to the brick of its lowest corner, which may lie before the bricks that were listed.
std::vector<Brick> with_those_before(const std::vector<Brick>& listed) {
  std::vector<Brick> bricks;
  for (const Brick& brick : listed) {
    for (uint32_t corner = 0; corner < 8; ++corner) bricks.push_back(offset_brick(brick, corner, -1));
  }
  std::ranges::sort(bricks);
  bricks.erase(std::ranges::unique(bricks).begin(), bricks.end());
  return bricks;
}

struct BrickNotes {
  std::vector<std::pair<uint16_t, uint8_t>> cells;  ///< Each that has triangles, and its case.
  std::vector<uint16_t> pairs;  ///< The boundary pairs as `3 * cell + axis`, in rising order.
  std::vector<Vec3f> points;    ///< One for each pair.
  size_t corner_count = 0;
  size_t first_vertex = 0, first_corner = 0;
};

BrickNotes scan_brick(const SparseField& field, const Brick& brick) {
  BrickValues values;
  field.read(brick, values);
  BrickNotes notes;
  if (std::ranges::count_if(values, [](float value) { return value < 0; }) % std::ssize(values) == 0)
    return notes;

  const Vec3d origin = Vec3<int32_t>{brick[0], brick[1], brick[2]}.as<double>() * brick_side;
  // A vertex stays this fraction of a cell from the grid points, and at least four units in the last place of
  // a float (2^-21 of its coordinates), so that no two vertices round to one position.
  constexpr double least_margin = 1e-3;
  constexpr int four_ulps_exponent = -21;
  const double margin =
      std::max(least_margin, std::ldexp(largest(abs(origin)) + brick_side, four_ulps_exponent));
  for (uint32_t cell = 0; cell < brick_cells; ++cell) {
    const auto value_at = [&](uint32_t corner) {
      const Site site = site_in_brick(cell, corner);
      return values[(site.z * (brick_side + 1) + site.y) * (brick_side + 1) + site.x];
    };
    const auto point_at = [&](uint32_t corner) {
      const Site site = site_in_brick(cell, corner);
      return origin + Vec3<uint32_t>{site.x, site.y, site.z}.as<double>();
    };
    uint32_t cell_case = 0;
    KIGATA_UNROLL
    for (uint32_t corner = 0; corner < 8; ++corner)
      cell_case |= static_cast<uint32_t>(value_at(corner) < 0) << corner;
    if (cell_case == 0 || cell_case == cell_cases - 1) continue;
    notes.cells.emplace_back(cell, cell_case);
    notes.corner_count += triangle_table(false)[cell_case].corner_count;
    for (uint32_t axis = 0; axis < 3; ++axis) {
      if (!is_boundary_pair(cell_case, 4 * axis)) continue;
      const double fraction =
          std::clamp<double>(crossing(value_at(0), value_at(1U << axis), 0), margin, 1 - margin);
      notes.pairs.push_back(static_cast<uint16_t>(3 * cell + axis));
      notes.points.push_back(
          ((point_at(0) + (point_at(1U << axis) - point_at(0)) * fraction) * field.step).as<float>());
    }
  }
  return notes;
}

/// Returns the vertex on a cell's edge. `owners` holds the notes of this brick and of the seven after it,
/// indexed like the corners of a cell.
uint32_t vertex_on(const std::array<const BrickNotes*, 8>& owners, uint32_t cell, uint32_t edge) {
  const auto [x, y, z] = site_in_brick(cell, edge_start(edge));
  const BrickNotes& owner = *owners[x / brick_side + y / brick_side * 2 + z / brick_side * 4];
  const uint32_t pair =
      3 * (((z % brick_side) * brick_side + y % brick_side) * brick_side + x % brick_side) + edge_axis(edge);
  return static_cast<uint32_t>(owner.first_vertex) +
         static_cast<uint32_t>(std::ranges::lower_bound(owner.pairs, pair) - owner.pairs.begin());
}

void write_brick(const std::array<const BrickNotes*, 8>& owners, SparseSurface& surface) {
  const BrickNotes& notes = *owners[0];
  for (size_t i = 0; i < notes.points.size(); ++i)
    surface.points.set(notes.first_vertex + i, notes.points[i]);
  size_t at = notes.first_corner;
  for (const auto& [cell, cell_case] : notes.cells) {
    uint32_t vertices[cursor_count][2] = {};
    for (uint32_t edge = 0; edge < cell_edges; ++edge) {
      const CursorOffset place = cursor_of(cell_case, edge);
      if (is_boundary_pair(cell_case, edge))
        vertices[place.cursor][place.ahead] = vertex_on(owners, cell, edge);
    }
    const CellTriangles& entry = triangle_table(false)[cell_case];
    for (uint32_t i = 0; i < entry.corner_count; ++i)
      surface.corners[at++] = vertices[entry.cursor[i]][entry.ahead[i]];
  }
}

}  // namespace

SparseSurface extract_sparse_surface(const SparseField& field) {
  const std::vector<Brick> bricks = with_those_before(field.bricks);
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
      owners[corner] = &notes[static_cast<size_t>(
          std::ranges::lower_bound(bricks, offset_brick(bricks[i], corner, 1)) - bricks.begin())];
    }
    write_brick(owners, surface);
  });
  return surface;
}

}  // namespace kigata::polygonize
