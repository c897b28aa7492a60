// Voxels to a closed triangle mesh, for any Thrust back end.
// Nagae, Agui and Nagahashi, "Voxel-to-Surface Data Conversion".
//
// Once pair_index.h has numbered the vertices, each word of cells counts its triangles, a scan gives it a
// place in the output, and it writes them from cell_table.h. No element writes where another does, so the
// bytes do not depend on the order in which they run.
#pragma once

#include "kernels/polygonize/pair_index.h"

namespace kigata::polygonize {

struct CountTriangles {
  SignsView signs;
  DeviceView<const CellTriangles> table;
  DeviceView<uint32_t> counts;

  KIGATA_HD void operator()(size_t word) const {
    const CellWord cells = signs.cells(word);
    uint32_t corners = 0;
    for (uint64_t rest = signs.surface_cells(word, cells); rest != 0; rest &= rest - 1) {
      corners += table[cells.cell_case(lowest_bit(rest))].corner_count;
    }
    counts[word] = corners / 3;
  }
};

struct EmitTriangles {
  PairIndexView index;
  DeviceView<const CellTriangles> table;
  DeviceView<const uint32_t> first_triangles;
  DeviceView<uint32_t> corners;

  KIGATA_HD void operator()(size_t word) const {
    const CellWord cells = index.signs.cells(word);
    uint64_t rest = index.signs.surface_cells(word, cells);
    if (rest == 0) return;

    const size_t row = index.signs.layout.row_words;
    const size_t plane = index.signs.layout.plane_words;
    // In the order of `cursor_of`: four rows of edges along x, two along y and two along z.
    uint32_t cursors[cursor_count] = {
        index.first_vertex(word, 0),         index.first_vertex(word + row, 0),
        index.first_vertex(word + plane, 0), index.first_vertex(word + plane + row, 0),
        index.first_vertex(word, 1),         index.first_vertex(word + plane, 1),
        index.first_vertex(word, 2),         index.first_vertex(word + row, 2)};
    for (size_t at = size_t{3} * first_triangles[word]; rest != 0; rest &= rest - 1) {
      at = emit_cell(table[cells.cell_case(lowest_bit(rest))], cursors, corners, at);
    }
  }
};

template <class T>
struct EmitVertices {
  PairIndexView index;
  DeviceView<const T> voxels;
  GridSize size;
  double iso;
  DeviceView<const LayerFrame> frames;
  PointsView<float> points;

  KIGATA_HD void operator()(size_t word) const {
    for_each_pair(index, word, [&](uint32_t vertex, Site site, uint32_t axis) {
      points.set(vertex, frames[site.z].vertex(site, axis, crossing_at(voxels, size, site, axis, iso)));
    });
  }
};

template <class System>
DeviceBuffer<uint32_t> emit_triangles(const Launcher<System>& launcher, const PairIndex<System>& index,
                                      bool mirrored, uint64_t max_triangles) {
  const auto table = launcher.memory().upload(HostBuffer<CellTriangles>(triangle_table(mirrored)));
  auto offsets = launcher.template allocate<uint32_t>(index.word_count());
  launcher.for_each(index.word_count(),
                    CountTriangles{index.view().signs, launcher.read(table), launcher.write(offsets)});
  const uint64_t triangles = launcher.sum(offsets);
  if (triangles > max_triangles) throw TooLarge("the surface has too many triangles");
  launcher.exclusive_scan(offsets);

  auto corners = launcher.template allocate<uint32_t>(3 * triangles);
  launcher.for_each(index.word_count(), EmitTriangles{index.view(), launcher.read(table),
                                                      launcher.read(offsets), launcher.write(corners)});
  return corners;
}

template <class System>
DevicePoints emit_vertices(const Launcher<System>& launcher, const PairIndex<System>& index,
                           const Field& field) {
  const auto frames = launcher.memory().upload(layer_frames(field.placement));
  DevicePoints points = launcher.allocate_points(index.vertex_count());
  visit_voxel_type(field.type, [&](auto zero) {
    using T = decltype(zero);
    launcher.for_each(index.word_count(),
                      EmitVertices<T>{index.view(), launcher.template read_as<T>(field.voxels), field.size,
                                      field.iso, launcher.read(frames), launcher.write(points)});
  });
  return points;
}

template <class System>
DeviceSurface extract_surface(const Launcher<System>& launcher, const Field& field, uint64_t max_triangles) {
  const PairIndex index(launcher, field);
  DeviceSurface surface;
  surface.mesh.corners = emit_triangles(launcher, index, field.placement.mirrored, max_triangles);
  surface.mesh.points = emit_vertices(launcher, index, field);
  if (!field.closed_above) {
    surface.shared_vertices =
        static_cast<uint32_t>(index.vertex_count()) - index.first_vertex_of_layer(field.size.z);
  }
  return surface;
}

}  // namespace kigata::polygonize
