// The surface as the polygons of Nagae et al., triangles to heptagons, on the vertices that `extract_surface`
// gives. One pass counts each word's polygons, a scan places them, and a second pass writes them.
#pragma once

#include "kernels/polygonize/pair_index.h"

namespace kigata::polygonize {

struct CountPolygons {
  SignsView signs;
  DeviceView<const CellPolygons> table;
  DeviceView<uint32_t> polygon_counts, corner_counts;

  KIGATA_HD void operator()(size_t word) const {
    const CellWord cells = signs.cells(word);
    uint32_t polygons = 0;
    uint32_t corners = 0;
    for (uint64_t rest = signs.surface_cells(word, cells); rest != 0; rest &= rest - 1) {
      const CellPolygons& cell = table[cells.cell_case(lowest_bit(rest))];
      polygons += cell.polygon_count;
      corners += cell.corner_count;
    }
    polygon_counts[word] = polygons;
    corner_counts[word] = corners;
  }
};

struct EmitPolygons {
  PairIndexView index;
  DeviceView<const CellPolygons> table;
  DeviceView<const uint32_t> first_polygons, first_corners;
  DeviceView<uint32_t> offsets, vertices;

  KIGATA_HD void operator()(size_t word) const {
    if (word == 0) offsets[0] = 0;
    const CellWord cells = index.signs.cells(word);
    const Site first = index.signs.first_site(word);
    uint32_t polygon = first_polygons[word];
    uint32_t corner = first_corners[word];
    for (uint64_t rest = index.signs.surface_cells(word, cells); rest != 0; rest &= rest - 1) {
      const Site site{first.x + lowest_bit(rest), first.y, first.z};
      const CellPolygons& cell = table[cells.cell_case(lowest_bit(rest))];
      for (uint32_t i = 0; i < cell.corner_count; ++i)
        vertices[corner + i] = index.vertex(site, cell.edges[i]);
      for (uint32_t i = 0; i < cell.polygon_count; ++i) {
        corner += cell.sides[i];
        offsets[++polygon] = corner;
      }
    }
  }
};

template <class System>
DeviceIndexLists native_polygons(const Launcher<System>& launcher, const Field& field) {
  const PairIndex index(launcher, field);
  const auto table =
      launcher.memory().upload(HostBuffer<CellPolygons>(polygon_table(field.placement.mirrored)));
  auto first_polygons = launcher.template allocate<uint32_t>(index.word_count());
  auto first_corners = launcher.template allocate<uint32_t>(index.word_count());
  launcher.for_each(index.word_count(),
                    CountPolygons{index.view().signs, launcher.read(table), launcher.write(first_polygons),
                                  launcher.write(first_corners)});

  DeviceIndexLists polygons{launcher.template allocate<uint32_t>(launcher.sum(first_polygons) + 1),
                            launcher.template allocate<uint32_t>(launcher.sum(first_corners))};
  launcher.exclusive_scan(first_polygons);
  launcher.exclusive_scan(first_corners);
  launcher.for_each(index.word_count(),
                    EmitPolygons{index.view(), launcher.read(table), launcher.read(first_polygons),
                                 launcher.read(first_corners), launcher.write(polygons.offsets),
                                 launcher.write(polygons.items)});
  return polygons;
}

}  // namespace kigata::polygonize
