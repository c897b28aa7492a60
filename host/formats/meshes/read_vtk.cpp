// The surfaces in VTK's polydata and unstructured grids. Cells that are points or lines are passed over.
#include <algorithm>
#include <array>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/vtk/data_set.h"
#include "host/geometry/mesh/space.h"

namespace kigata {
namespace {

Vec3d tuple_at(const vtk::Array& array, size_t tuple, size_t components) {
  return {array[components * tuple], array[components * tuple + 1], array[components * tuple + 2]};
}

void add_vtk_points(const vtk::Piece& piece, MeshBuilder& builder) {
  const size_t count = piece.points.size() / 3;
  for (size_t i = 0; i < count; ++i) builder.add_vertex(tuple_at(piece.points, i, 3));
  bool has_colours = false;
  for (const vtk::Array& array : piece.point_data) {
    if ((array.components != 3 && array.components != 4) || array.size() != count * array.components)
      continue;
    if (!piece.normals.empty() && array.name == piece.normals) {
      for (size_t i = 0; i < count; ++i) builder.add_normal(tuple_at(array, i, array.components));
    } else if (array.type == VoxelType::uint8 && !has_colours) {
      has_colours = true;
      for (size_t i = 0; i < count; ++i) {
        const Vec3d channels = tuple_at(array, i, array.components);
        builder.add_colour(colour_from(channels.x, channels.y, channels.z, UINT8_MAX));
      }
    }
  }
}

void add_vtk_cell(size_t type, std::vector<int64_t>& corners, MeshBuilder& builder) {
  if (type > vtk::quad) {
    throw InputError(
        "it has solid or curved cells, of VTK's type {}. Save its surface, as ParaView's Extract Surface "
        "makes it.",
        type);
  }
  if (type == vtk::pixel && corners.size() == 4) std::swap(corners[2], corners[3]);
  if (type != vtk::triangle_strip) {
    if (type >= vtk::triangle) builder.add_face(corners);
    return;
  }
  for (size_t i = 0; i + 2 < corners.size(); ++i) {
    // Every other triangle of a strip is listed clockwise. One with a corner twice only joins two strips.
    const std::array triangle{corners[i + i % 2], corners[i + 1 - i % 2], corners[i + 2]};
    if (triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[0] != triangle[2])
      builder.add_face(triangle);
  }
}

void add_vtk_cells(const vtk::Cells& cells, size_t first_point, size_t points, MeshBuilder& builder) {
  if (cells.types.size() != 0 && cells.types.size() != cells.ends.size())
    throw damaged("it has {} cells, and {} cell types", cells.ends.size(), cells.types.size());
  std::vector<int64_t> corners;
  for (size_t cell = 0, at = 0; cell < cells.ends.size(); ++cell) {
    const size_t end = cells.ends.index(cell);
    if (end < at || end > cells.connectivity.size())
      throw damaged("cell {} lies outside the list of corners", cell + 1);
    for (corners.clear(); at < end; ++at) {
      const size_t point = cells.connectivity.index(at);
      if (point >= points) throw damaged("a cell uses point {}, but there are only {}", point + 1, points);
      corners.push_back(static_cast<int64_t>(first_point + point));
    }
    add_vtk_cell(cells.types.size() == 0 ? size_t{cells.type} : cells.types.index(cell), corners, builder);
  }
}

}  // namespace

Mesh read_vtk(std::string_view bytes, Feedback& feedback) {
  const vtk::DataSet data = vtk::read_data_set(bytes);
  if (data.is_image)
    throw InputError("this is a volume, and a mesh is needed. Make one with 'kigata surface'.");
  MeshBuilder builder;
  for (const vtk::Piece& piece : data.pieces) {
    const size_t first_point = builder.vertex_count();
    add_vtk_points(piece, builder);
    for (const vtk::Cells& cells : piece.cells)
      add_vtk_cells(cells, first_point, piece.points.size() / 3, builder);
  }
  Mesh mesh = builder.finish(feedback);
  mesh.space = space_named_in(data.comment);
  return mesh;
}

}  // namespace kigata
