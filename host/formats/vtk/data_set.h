// VTK's files, legacy (.vtk) and XML (.vti, .vtp, .vtu), read into the one form that the volume and the mesh
// readers take. The formats are those of "VTK File Formats" in VTK's documentation. A file is read whole.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/files/input_file.h"
#include "host/formats/vtk/arrays.h"
#include "kernels/core/vec3.h"

namespace kigata::vtk {

/// VTK's numbers for the kinds of cell that make a surface. Lower ones are points and lines.
enum CellType : uint8_t { triangle = 5, triangle_strip = 6, polygon = 7, pixel = 8, quad = 9 };

/// Cell i has the points `connectivity[ends[i - 1]]` up to `connectivity[ends[i]]`, the first cell from 0.
/// Nothing has been checked against anything else.
struct Cells {
  Array ends, connectivity;
  Array types;  ///< One for each cell; or empty, and they are all `type`.
  CellType type = polygon;
};

/// XML files may hold a data set in several pieces.
struct Piece {
  std::array<double, 6> extent{};  ///< Of an image: its first and last point's index along x, y and z.
  Array points;                    ///< Of a mesh: x, y and z in turn.
  std::vector<Cells> cells;
  std::vector<Array> point_data, cell_data;  ///< The array that is marked as the scalars comes first.
  std::string normals;                       ///< The name of the point array that holds them, if any.
};

struct DataSet {
  bool is_image = false;
  std::vector<Piece> pieces;

  /// A legacy file's title, or "SPACE=" and the value of an XML file's field of that name. 3D Slicer tells
  /// LPS from RAS by these.
  std::string comment;

  // Of an image. Point (i, j, k) lies at origin + i steps[0] + j steps[1] + k steps[2].
  Vec3d origin{};
  std::array<Vec3d, 3> steps{};
};

/// The steps between an image's points, from their lengths and from a matrix of nine numbers, by rows, whose
/// columns are their directions.
std::array<Vec3d, 3> image_steps(const std::vector<double>& spacing, const std::vector<double>& direction);

/// Each throws InputError for a file that is damaged, or holds another kind of data set.
DataSet read_legacy(std::string_view bytes);
DataSet read_xml(std::string_view bytes);

/// Either of those, by the first bytes.
DataSet read_data_set(std::string_view bytes);

/// Whether the file is in the legacy format and holds an image. Meshes have the same extension, .vtk.
bool is_legacy_image(const InputFile& file);

}  // namespace kigata::vtk
