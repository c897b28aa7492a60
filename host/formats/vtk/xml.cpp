// VTK's XML formats for images, polydata and unstructured grids.
#include <algorithm>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/vtk/data_set.h"
#include "host/formats/vtk/xml_arrays.h"

namespace kigata::vtk {
namespace {

std::vector<double> attribute_numbers(const XmlElement& element, std::string_view key, size_t count,
                                      std::string_view fallback = "") {
  const std::string_view text = element.attribute(key, fallback);
  const std::optional<std::vector<double>> numbers = to_numbers(text);
  if (!numbers || numbers->size() != count)
    throw InputError("its {} is '{}', but should be {} numbers. Correct it.", key, printable(text), count);
  return *numbers;
}

Array named_array(const XmlFile& file, const XmlElement& parent, std::string_view name) {
  for (const XmlElement& element : parent.children) {
    if (element.attribute("Name") == name) return file.read(element);
  }
  throw damaged("its {} have no '{}'", parent.name, name);
}

/// The arrays of numbers in PointData or CellData, with the scalars first.
std::vector<Array> attribute_arrays(const XmlFile& file, const XmlElement* data) {
  std::vector<Array> arrays;
  if (data == nullptr) return arrays;
  for (const XmlElement& element : data->children) {
    const std::string_view type = element.attribute("type");
    if (element.name == "DataArray" && type != "String" && type != "Bit")
      arrays.push_back(file.read(element));
  }
  std::ranges::stable_partition(arrays,
                                [&](const Array& array) { return array.name == data->attribute("Scalars"); });
  return arrays;
}

void read_mesh_structure(const XmlFile& file, const XmlElement& element, Piece& piece) {
  const size_t points = parse_count(element.attribute("NumberOfPoints", "0"), "points");
  if (const XmlElement* const stored = element.child("Points");
      stored != nullptr && !stored->children.empty())
    piece.points = file.read(stored->children[0]);
  if (piece.points.size() != 3 * points)
    throw damaged("it promises {} points, and has {} coordinates", points, piece.points.size());

  for (const std::string name : {"Polys", "Strips", "Cells"}) {
    const size_t count = parse_count(element.attribute("NumberOf" + name, "0"), "cells");
    if (count == 0) continue;
    const XmlElement* const stored = element.child(name);
    if (stored == nullptr) throw damaged("it promises {} {}, and has none", count, name);
    Cells cells{named_array(file, *stored, "offsets"), named_array(file, *stored, "connectivity"),
                name == "Cells" ? named_array(file, *stored, "types") : Array{},
                name == "Strips" ? triangle_strip : polygon};
    if (cells.ends.size() != count)
      throw damaged("it promises {} {}, and has {}", count, name, cells.ends.size());
    piece.cells.push_back(std::move(cells));
  }
}

Piece read_piece(const XmlFile& file, const XmlElement& element, bool is_image) {
  const XmlElement* const point_data = element.child("PointData");
  Piece piece{.point_data = attribute_arrays(file, point_data),
              .normals = std::string(point_data == nullptr ? "" : point_data->attribute("Normals"))};
  if (is_image) {
    std::ranges::copy(attribute_numbers(element, "Extent", 6), piece.extent.begin());
    piece.cell_data = attribute_arrays(file, element.child("CellData"));
  } else {
    read_mesh_structure(file, element, piece);
  }
  return piece;
}

std::string space_comment(const XmlFile& file, const XmlElement* field_data) {
  if (field_data == nullptr) return "";
  for (const XmlElement& element : field_data->children) {
    if (element.attribute("Name") == "SPACE")
      return fmt::format("SPACE={}", trim(bytes_in(file.read(element).bytes)));
  }
  return "";
}

}  // namespace

DataSet read_xml(std::string_view bytes) {
  const XmlFile file(bytes);
  const std::string_view kind = file.root().attribute("type");
  if (kind != "ImageData" && kind != "PolyData" && kind != "UnstructuredGrid")
    throw InputError("it holds a data set of the kind '{}'. Save it as .vti or .vtp.", printable(kind));
  const XmlElement* const whole = file.root().child(kind);
  if (whole == nullptr) throw damaged("it has no {} element", kind);

  DataSet data{.is_image = kind == "ImageData", .comment = space_comment(file, whole->child("FieldData"))};
  for (const XmlElement& element : whole->children) {
    if (element.name == "Piece") data.pieces.push_back(read_piece(file, element, data.is_image));
  }
  if (data.pieces.empty()) throw damaged("it has no Piece element");
  const std::vector<double> origin = attribute_numbers(*whole, "Origin", 3, "0 0 0");
  data.origin = {origin[0], origin[1], origin[2]};
  data.steps = image_steps(attribute_numbers(*whole, "Spacing", 3, "1 1 1"),
                           attribute_numbers(*whole, "Direction", 9, "1 0 0 0 1 0 0 0 1"));
  return data;
}

}  // namespace kigata::vtk
