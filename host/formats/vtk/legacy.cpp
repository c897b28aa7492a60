// VTK's legacy format, up to version 5.1: lines of keywords, each followed by its numbers as text or as
// big-endian binary.
#include <algorithm>
#include <map>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/vtk/data_set.h"
#include "host/geometry/volume/volume.h"

namespace kigata::vtk {
namespace {

/// Takes words, lines and arrays from the front of a file.
class LegacyCursor {
 public:
  explicit LegacyCursor(std::string_view bytes) : rest_(bytes) {}

  bool is_binary = false;

  std::string_view word() {
    Words words(rest_);
    const std::string_view found = words.next();
    rest_ = words.rest();
    return found;
  }

  std::string keyword() { return lower_case(word()); }
  bool is_next(std::string_view expected) const { return lower_case(Words(rest_).next()) == expected; }
  size_t count(std::string_view what) { return parse_count(word(), what); }

  /// What is left of the current line.
  std::string_view line() {
    // Binary data may start with a line feed, so only that ends a line before it.
    const size_t end = std::min(rest_.find_first_of(is_binary ? "\n" : "\r\n"), rest_.size());
    const std::string_view found = rest_.substr(0, end);
    rest_.remove_prefix(std::min(end + (rest_.substr(end).starts_with("\r\n") ? 2 : 1), rest_.size()));
    return trim(found);
  }

  std::string_view bytes(size_t size) {
    if (size > rest_.size()) throw damaged("it ends within an array");
    const std::string_view found = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return found;
  }

  /// The numbers that follow the current line.
  Array array(size_t size, std::string_view type_name) {
    const NumberType type = number_type_named(type_name);
    if (!is_binary) return text_array(size, type);
    line();
    const std::span<const std::byte> stored = std::as_bytes(std::span(bytes(size * size_of(type.type))));
    return array_from_binary(HostBuffer<std::byte>(stored), type, true);
  }

  /// Numbers on a keyword's own line, which are text in any file.
  std::vector<double> numbers(size_t size) {
    const Array found = text_array(size, {VoxelType::float64});
    const std::span<const double> values = voxels_as<double>(found.bytes);
    return {values.begin(), values.end()};
  }

  void skip_strings(size_t strings) {
    line();
    for (size_t i = 0; i < strings; ++i) {
      if (rest_.empty()) throw damaged("it ends within an array");
      if (!is_binary) {
        line();
        continue;
      }
      // The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
      const auto first = static_cast<uint8_t>(bytes(1)[0]);
      size_t length = first & 0x3FU;
      for (const char byte : bytes((8U >> (first >> 6)) - 1))
        length = length << 8 | static_cast<uint8_t>(byte);
      bytes(length);
    }
  }

  /// A block about the array before it, which ends at an empty line.
  void skip_metadata() {
    if (!is_next("metadata")) return;
    word();
    line();
    while (!line().empty()) {
    }
  }

 private:
  Array text_array(size_t size, NumberType type) {
    Words words(rest_);
    Array found = array_from_text(words, size, type);
    rest_ = words.rest();
    return found;
  }

  std::string_view rest_;
};

class LegacyReader {
 public:
  explicit LegacyReader(std::string_view bytes) : in_(bytes) {}

  DataSet read() {
    read_header();
    for (std::string keyword = in_.keyword(); !trim(keyword).empty(); keyword = in_.keyword()) {
      if (!read_structure(keyword) && !read_attribute(keyword))
        throw InputError("'{}' stands where a keyword should. Correct it, or export the file again.",
                         printable(keyword));
      in_.skip_metadata();
    }
    if (lacks_cell_types_) throw damaged("it has CELLS, but no CELL_TYPES");
    data_.steps = image_steps(spacing_, direction_);
    data_.pieces.push_back(std::move(piece_));
    return std::move(data_);
  }

 private:
  void read_header() {
    if (in_.keyword() != "#" || in_.keyword() != "vtk") throw damaged("it does not start with a VTK header");
    in_.line();
    data_.comment = in_.line();
    const std::string encoding = in_.keyword();
    if ((encoding != "ascii" && encoding != "binary") || in_.keyword() != "dataset")
      throw damaged("its header does not go on with ASCII or BINARY, and DATASET");
    in_.is_binary = encoding == "binary";
    const std::string kind = in_.keyword();
    data_.is_image = kind == "structured_points";
    if (!data_.is_image && kind != "polydata" && kind != "unstructured_grid") {
      throw InputError("it holds a data set of the kind '{}'. Save it as structured points or as polydata.",
                       printable(kind));
    }
  }

  bool read_structure(const std::string& keyword) {
    if (keyword == "dimensions") {
      const std::vector<double> sides = in_.numbers(3);
      piece_.extent = {0, sides[0] - 1, 0, sides[1] - 1, 0, sides[2] - 1};
    } else if (keyword == "extent") {
      std::ranges::copy(in_.numbers(6), piece_.extent.begin());
    } else if (keyword == "spacing" || keyword == "aspect_ratio") {
      spacing_ = in_.numbers(3);
    } else if (keyword == "direction") {
      direction_ = in_.numbers(9);
    } else if (keyword == "origin") {
      const std::vector<double> origin = in_.numbers(3);
      data_.origin = {origin[0], origin[1], origin[2]};
    } else if (keyword == "points") {
      const size_t points = in_.count("points");
      piece_.points = in_.array(3 * points, in_.word());
    } else if (keyword == "vertices" || keyword == "lines") {
      read_cells();
    } else if (keyword == "polygons" || keyword == "triangle_strips" || keyword == "cells") {
      piece_.cells.push_back(read_cells());
      piece_.cells.back().type = keyword == "triangle_strips" ? triangle_strip : polygon;
      lacks_cell_types_ = keyword == "cells";
    } else if (keyword == "cell_types" && lacks_cell_types_) {
      piece_.cells.back().types = in_.array(in_.count("cells"), "int");
      lacks_cell_types_ = false;
    } else {
      return false;
    }
    return true;
  }

  Cells read_cells() {
    const size_t count = in_.count("cells");
    const size_t size = in_.count("indices");
    if (!in_.is_next("offsets")) return cells_from_counted_lists(in_.array(size, "int"), count);
    // From version 5, the offsets have an array of their own, with a leading 0.
    in_.word();
    Cells cells{in_.array(count, in_.word())};
    const size_t leading = count == 0 ? 0 : size_of(cells.ends.type);
    cells.ends.bytes = cells.ends.bytes.share(leading, cells.ends.bytes.size() - leading);
    in_.skip_metadata();
    if (in_.keyword() != "connectivity") throw damaged("its OFFSETS are not followed by CONNECTIVITY");
    cells.connectivity = in_.array(size, in_.word());
    return cells;
  }

  /// Before version 5, each cell is its number of points and then their indices.
  static Cells cells_from_counted_lists(const Array& lists, size_t count) {
    std::vector<double> ends, connectivity;
    for (size_t at = 0; ends.size() < count;) {
      if (at == lists.size() || lists.index(at) >= lists.size() - at)
        throw damaged("its cells are longer than their list");
      const size_t end = at + 1 + lists.index(at);
      for (++at; at < end; ++at) connectivity.push_back(lists[at]);
      ends.push_back(static_cast<double>(connectivity.size()));
    }
    const auto as_array = [](const std::vector<double>& values) {
      return Array{.type = VoxelType::float64,
                   .bytes = HostBuffer<std::byte>(std::as_bytes(std::span(values)))};
    };
    return {as_array(ends), as_array(connectivity)};
  }

  bool read_attribute(const std::string& keyword) {
    const std::map<std::string_view, size_t> fixed_components{
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
    if (keyword == "point_data" || keyword == "cell_data") {
      tuples_ = in_.count("tuples");
      attributes_ = keyword == "point_data" ? &piece_.point_data : &piece_.cell_data;
    } else if (keyword == "field") {
      read_field();
    } else if (keyword == "scalars" || keyword == "color_scalars") {
      read_scalars(keyword == "color_scalars");
    } else if (keyword == "lookup_table") {
      in_.word();
      in_.array(4 * in_.count("colours"), in_.is_binary ? "uint8" : "float");
    } else if (keyword == "texture_coordinates" || fixed_components.contains(keyword)) {
      const std::string_view name = in_.word();
      const size_t components =
          fixed_components.contains(keyword) ? fixed_components.at(keyword) : in_.count("components");
      add_array(name, components, tuples_, in_.word());
      if (keyword == "normals" && attributes_ == &piece_.point_data) piece_.normals = name;
    } else {
      return false;
    }
    return true;
  }

  void read_scalars(bool are_colours) {
    const std::string_view name = in_.word();
    if (are_colours) {
      add_array(name, in_.count("components"), tuples_, in_.is_binary ? "uint8" : "float");
      if (!in_.is_binary) attributes_->back() = as_bytes_of_colour(attributes_->back());
    } else {
      const std::string_view type = in_.word();
      LegacyCursor ahead = in_;
      const std::string_view components = ahead.line();
      if (!components.empty()) in_.word();
      if (in_.is_next("lookup_table")) {
        in_.word();
        in_.word();
      }
      add_array(name, components.empty() ? 1 : parse_count(components, "components"), tuples_, type);
    }
    if (!attributes_->empty()) std::rotate(attributes_->begin(), attributes_->end() - 1, attributes_->end());
  }

  /// VTK writes any scalars of bytes as colours, which in text run from 0 to 1.
  static Array as_bytes_of_colour(const Array& shares) {
    Array array{shares.name, VoxelType::uint8, shares.components, HostBuffer<std::byte>(shares.size())};
    for (size_t i = 0; i < shares.size(); ++i)
      array.bytes[i] = std::byte{colour_from(shares[i], 0, 0, 1).red};
    return array;
  }

  void read_field() {
    in_.word();
    for (size_t left = in_.count("arrays"); left > 0; --left) {
      const std::string_view name = in_.word();
      if (name == "NULL_ARRAY") continue;
      const size_t components = in_.count("components");
      const size_t tuples = in_.count("tuples");
      add_array(name, components, tuples, in_.word());
      in_.skip_metadata();
    }
  }

  void add_array(std::string_view name, size_t components, size_t tuples, std::string_view type) {
    constexpr size_t most_components = 4096;
    if (components > most_components) throw damaged("an array has {} components", components);
    if (lower_case(type).ends_with("string")) return in_.skip_strings(components * tuples);
    Array array = in_.array(components * tuples, type);
    array.name = name;
    array.components = components;
    attributes_->push_back(std::move(array));
  }

  LegacyCursor in_;
  DataSet data_;
  Piece piece_;
  std::vector<double> spacing_{1, 1, 1}, direction_{1, 0, 0, 0, 1, 0, 0, 0, 1};
  bool lacks_cell_types_ = false;

  // Arrays belong to the points or the cells, whichever was named last, and before that to the whole.
  std::vector<Array> field_data_;
  std::vector<Array>* attributes_ = &field_data_;
  size_t tuples_ = 0;
};

}  // namespace

DataSet read_legacy(std::string_view bytes) { return LegacyReader(bytes).read(); }

}  // namespace kigata::vtk
