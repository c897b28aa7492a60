// Stanford PLY, as text or binary of either byte order: vertices, faces, triangle strips, and texture
// coordinates by vertex or by corner.
#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/scalar_type.h"
#include "host/formats/meshes/text_records.h"
#include "host/geometry/mesh/space.h"

namespace kigata {
namespace {

struct Property {
  std::string name;
  ScalarType type;
  std::optional<ScalarType> count_type;  ///< For a list.
};

struct Element {
  std::string name;
  int64_t count = 0;
  std::vector<Property> properties;

  std::optional<size_t> find(std::initializer_list<std::string_view> names, bool is_list) const {
    for (size_t i = 0; i < properties.size(); ++i) {
      if (std::ranges::count(names, properties[i].name) > 0 &&
          properties[i].count_type.has_value() == is_list)
        return i;
    }
    return std::nullopt;
  }
};

struct PlyHeader {
  std::string format;
  std::vector<Element> elements;
  Space space = Space::unknown;
};

ScalarType type_named(std::string_view word, size_t line) {
  constexpr std::array<std::string_view, 8> classic{"uchar", "char", "ushort", "short",
                                                    "uint",  "int",  "float",  "double"};
  const std::string name = lower_case(word);
  for (size_t i = 0; i < classic.size(); ++i) {
    if (name == classic[i] || name == name_of(static_cast<ScalarType>(i))) return static_cast<ScalarType>(i);
  }
  throw damaged("line {} has the unknown type '{}'", line, printable(word));
}

Property read_property(Words& words, size_t line) {
  std::string_view word = words.next();
  std::optional<ScalarType> count_type;
  if (lower_case(word) == "list") {
    count_type = type_named(words.next(), line);
    word = words.next();
  }
  return {lower_case(words.next()), type_named(word, line), count_type};
}

PlyHeader read_ply_header(Lines& lines) {
  if (lower_case(next_record(lines).value_or("")) != "ply") throw damaged("it does not start with 'ply'");
  PlyHeader header;
  while (const std::optional<std::string_view> line = lines.next()) {
    std::string plain(*line);
    replace_all(plain, "\u00A0", " ");  // A header copied from a web page has no-break spaces.
    Words words(plain);
    const std::string keyword = lower_case(words.next());
    if (keyword == "end_header") return header;
    if (keyword == "format") header.format = lower_case(words.next());
    if ((keyword == "comment" || keyword == "obj_info") && header.space == Space::unknown)
      header.space = space_named_in(*line);
    if (keyword == "element")
      header.elements.push_back(
          {lower_case(words.next()), required_integer(words.next(), lines.number()), {}});
    if (keyword == "property" && !header.elements.empty())
      header.elements.back().properties.push_back(read_property(words, lines.number()));
  }
  throw damaged("its header does not end");
}

InputError ends_early() { return damaged("it ends before all that its header promises"); }

class BinaryValues {
 public:
  BinaryValues(std::string_view bytes, bool big_endian) : rest_(bytes), big_endian_(big_endian) {}

  void start_record() const {}
  bool has_more() const { return !trim(rest_).empty(); }

  double next(ScalarType type) {
    const size_t size = size_of(type);
    if (rest_.size() < size) throw ends_early();
    const double value = load_scalar(&rest_.front(), type, big_endian_);
    rest_.remove_prefix(size);
    return value;
  }

 private:
  std::string_view rest_;
  bool big_endian_;
};

/// A record is a line, so a value too many or too few cannot shift all that follow.
class TextValues {
 public:
  explicit TextValues(Lines lines) : lines_(lines) {}

  void start_record() {
    const std::optional<std::string_view> record = next_record(lines_);
    if (!record) throw ends_early();
    words_ = Words(*record);
  }

  bool has_more() { return next_record(lines_).has_value(); }
  double next(ScalarType /*type*/) { return required_number(words_.next(), lines_.number()); }

 private:
  Lines lines_;
  Words words_{""};
};

/// One record: a number for each property, and the items of the wanted list and of `texcoord`.
struct Record {
  std::vector<double> scalars;
  std::vector<int64_t> list;
  std::vector<double> uvs;

  void read(const Element& element, std::optional<size_t> wanted_list, auto& values) {
    values.start_record();
    scalars.resize(element.properties.size());
    list.clear();
    uvs.clear();
    for (size_t i = 0; i < scalars.size(); ++i) {
      const Property& property = element.properties[i];
      scalars[i] = values.next(property.count_type.value_or(property.type));
      if (!property.count_type) continue;
      if (!(scalars[i] >= 0 && scalars[i] < 1e10))
        throw damaged("a list is said to have {} items", scalars[i]);
      for (auto left = static_cast<int64_t>(scalars[i]); left > 0; --left) {
        const double item = values.next(property.type);
        if (i == wanted_list) list.push_back(std::abs(item) < 1e15 ? static_cast<int64_t>(item) : -1);
        if (i != wanted_list && property.name == "texcoord") uvs.push_back(item);
      }
    }
  }
};

using PropertyTriple = std::array<size_t, 3>;

std::optional<PropertyTriple> all_of(std::optional<size_t> a, std::optional<size_t> b,
                                     std::optional<size_t> c) {
  return a && b && c ? std::optional(PropertyTriple{*a, *b, *c}) : std::nullopt;
}

void read_vertices(const Element& element, auto& values, MeshBuilder& builder) {
  const auto find = [&](std::initializer_list<std::string_view> names) { return element.find(names, false); };
  const auto position = all_of(find({"x"}), find({"y"}), find({"z"}));
  const auto normal = all_of(find({"nx", "normal_x"}), find({"ny", "normal_y"}), find({"nz", "normal_z"}));
  const auto colour = all_of(find({"red", "r", "diffuse_red"}), find({"green", "g", "diffuse_green"}),
                             find({"blue", "b", "diffuse_blue"}));
  const auto u = find({"s", "u", "texture_u"});
  const auto v = find({"t", "v", "texture_v"});
  if (!position) throw damaged("its vertices have no x, y and z");
  const ScalarType colour_type = colour ? element.properties[(*colour)[0]].type : ScalarType::float32;

  Record record;
  const auto pick = [&](const PropertyTriple& at) {
    return Vec3d{record.scalars[at[0]], record.scalars[at[1]], record.scalars[at[2]]};
  };
  for (int64_t i = 0; i < element.count; ++i) {
    record.read(element, std::nullopt, values);
    builder.add_vertex(pick(*position));
    if (normal) builder.add_normal(pick(*normal));
    if (u && v) builder.add_uv(record.scalars[*u], record.scalars[*v]);
    if (!colour) continue;
    const Vec3d channels = pick(*colour) / (colour_type == ScalarType::uint16 ? 65535 : 1);
    if (colour_type == ScalarType::uint8) {
      builder.add_colour(colour_from(channels.x, channels.y, channels.z, 255));
    } else {
      builder.add_colour(channels);
    }
  }
}

/// -1 ends a strip and starts another.
void add_strips(std::span<const int64_t> vertices, MeshBuilder& builder) {
  for (size_t i = 0, length = 0; i < vertices.size(); ++i) {
    length = vertices[i] == -1 ? 0 : length + 1;
    if (length < 3) continue;
    const std::array face{vertices[i - 1 - length % 2], vertices[i - 2 + length % 2], vertices[i]};
    if (face[0] != face[1] && face[1] != face[2] && face[2] != face[0]) builder.add_face(face);
  }
}

void add_face(const Record& record, MeshBuilder& builder) {
  std::vector<int64_t> uvs;
  if (record.uvs.size() != 2 * record.list.size()) {
    // Any that there are belong to the vertices.
    return builder.add_face(record.list, builder.uv_count() == builder.vertex_count() ? record.list : uvs);
  }
  for (size_t i = 0; i < record.uvs.size(); i += 2) {
    uvs.push_back(static_cast<int64_t>(builder.uv_count()));
    builder.add_uv(record.uvs[i], record.uvs[i + 1]);
  }
  builder.add_face(record.list, uvs);
}

void read_other_element(const Element& element, auto& values, MeshBuilder& builder) {
  const bool has_faces = element.name == "face" || element.name == "tristrips";
  const std::optional<size_t> list =
      has_faces ? element.find({"vertex_indices", "vertex_index"}, true) : std::nullopt;
  if (has_faces && !list && element.count > 0) throw damaged("its faces have no list 'vertex_indices'");
  Record record;
  for (int64_t i = 0; i < element.count && !element.properties.empty(); ++i) {
    record.read(element, list, values);
    if (element.name == "face") add_face(record, builder);
    if (element.name == "tristrips") add_strips(record.list, builder);
  }
}

Mesh read_body(const PlyHeader& header, auto values, Feedback& feedback) {
  MeshBuilder builder;
  for (const Element& element : header.elements) {
    if (element.count < 0)
      throw damaged("its header gives {} of '{}'", element.count, printable(element.name));
    if (element.name == "vertex") {
      read_vertices(element, values, builder);
    } else {
      read_other_element(element, values, builder);
    }
  }
  if (values.has_more())
    feedback.warn("The file goes on beyond its header's counts, and the rest was not read.");
  Mesh mesh = builder.finish(feedback);
  mesh.space = header.space;
  return mesh;
}

}  // namespace

Mesh read_ply(std::string_view bytes, Feedback& feedback) {
  std::string decoded;
  const std::string_view text = decode_text(bytes, decoded);
  Lines lines(text);
  const PlyHeader header = read_ply_header(lines);
  if (header.format == "ascii") return read_body(header, TextValues(lines), feedback);
  if (header.format != "binary_little_endian" && header.format != "binary_big_endian")
    throw damaged("its format is '{}'", printable(header.format));
  return read_body(header, BinaryValues(lines.rest(), header.format == "binary_big_endian"), feedback);
}

}  // namespace kigata
