// Binary glTF 2.0. Geometry is a small corner of the format, and every index in it needs checking, so this
// walks the JSON itself.
#include <array>
#include <limits>
#include <nlohmann/json.hpp>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/placement.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/scalar_type.h"
#include "host/formats/meshes/text_records.h"
#include "host/geometry/mesh/space.h"

namespace kigata {
namespace {

using nlohmann::json;

Vec3d vector_at(const json& numbers, size_t first = 0) {
  return {numbers.at(first).get<double>(), numbers.at(first + 1).get<double>(),
          numbers.at(first + 2).get<double>()};
}

size_t whole(const json& value) {
  if (!value.is_number_unsigned() || value.get<uint64_t>() > UINT32_MAX)
    throw damaged("an index or a size in it is not a whole number");
  return value.get<size_t>();
}

size_t whole(const json& object, const char* key, size_t fallback) {
  return object.contains(key) ? whole(object.at(key)) : fallback;
}

/// A matrix, or else a scale, a rotation as a quaternion, and a translation.
Placement transform_of(const json& node) {
  if (node.contains("matrix")) {
    const json& m = node.at("matrix");
    return {{vector_at(m, 0), vector_at(m, 4), vector_at(m, 8)}, vector_at(m, 12)};
  }
  Placement transform;
  for (int i = 0; i < 3; ++i) {
    Vec3d& axis = transform.axes[static_cast<size_t>(i)];
    if (node.contains("scale")) axis = axis * vector_at(node.at("scale"))[i];
    if (!node.contains("rotation")) continue;
    const Vec3d q = vector_at(node.at("rotation"));
    axis += cross(q, cross(q, axis) + axis * node.at("rotation").at(3).get<double>()) * 2;
  }
  if (node.contains("translation")) transform.shift = vector_at(node.at("translation"));
  return transform;
}

/// A typed view of the binary chunk, known to lie within it.
struct Accessor {
  std::string_view bytes;
  ScalarType type;
  size_t count, stride;
  double scale;

  double at(size_t item, size_t component = 0) const {
    return scale * load_scalar(&bytes[item * stride + component * size_of(type)], type);
  }
  Vec3d vector(size_t item) const { return {at(item, 0), at(item, 1), at(item, 2)}; }
};

ScalarType component_type(size_t code) {
  using enum VoxelType;
  constexpr size_t first_code = 5120;
  constexpr std::array types{int8, uint8, int16, uint16, int32, uint32, float32};
  if (code - first_code >= types.size()) throw damaged("it has the unknown component type {}", code);
  return types[code - first_code];
}

Colour from_linear(Vec3d channels) {
  return colour_from(srgb_from_linear(channels.x), srgb_from_linear(channels.y), srgb_from_linear(channels.z),
                     1);
}

class GlbReader {
 public:
  GlbReader(const json& root, std::string_view binary)
      : root_(root), binary_(binary), budget_(20'000'000 + 4 * binary.size()) {}

  Mesh read(Feedback& feedback) {
    if (root_.contains("scenes")) {
      const json& scene = root_.at("scenes").at(whole(root_, "scene", 0));
      if (scene.contains("nodes")) add_nodes(scene.at("nodes"), {}, 0);
    } else if (root_.contains("meshes")) {
      for (const json& mesh : root_.at("meshes")) add_mesh(mesh, {}, "");
    }
    return builder_.finish(feedback);
  }

 private:
  /// Nodes can repeat a mesh without end.
  void spend(size_t items) {
    if (items > budget_)
      throw InputError(
          "its nodes repeat meshes more often than can be held. Export it with fewer instances.");
    budget_ -= items;
  }

  void add_nodes(const json& indices, const Placement& outer, int depth) {
    if (depth > 200) throw damaged("its nodes contain themselves");
    for (const json& index : indices) {
      spend(50);
      const json& node = root_.at("nodes").at(whole(index));
      const Placement transform = outer * transform_of(node);
      if (node.contains("mesh"))
        add_mesh(root_.at("meshes").at(whole(node.at("mesh"))), transform, node.value("name", ""));
      if (node.contains("children")) add_nodes(node.at("children"), transform, depth + 1);
    }
  }

  void add_mesh(const json& mesh, const Placement& transform, const std::string& node_name) {
    for (const json& primitive : mesh.at("primitives")) {
      const json& attributes = primitive.at("attributes");
      if (!attributes.contains("POSITION")) continue;
      builder_.start_part(part_name_from(mesh.value("name", node_name)), colour_of(primitive));
      const size_t first = builder_.vertex_count();
      const Accessor positions = accessor(attributes.at("POSITION"), 3);
      for (size_t i = 0; i < positions.count; ++i) builder_.add_vertex(transform(positions.vector(i)));
      if (attributes.contains("COLOR_0")) {
        const Accessor colours = accessor(attributes.at("COLOR_0"), 3);
        for (size_t i = 0; i < colours.count; ++i) builder_.add_colour(from_linear(colours.vector(i)));
      }
      const size_t first_uv = builder_.uv_count();
      if (attributes.contains("TEXCOORD_0")) add_uvs(attributes.at("TEXCOORD_0"));
      add_faces(primitive, first, first_uv, positions.count, transform.is_mirrored());
    }
  }

  /// glTF's v runs downwards.
  void add_uvs(const json& index) {
    try {
      const Accessor uvs = accessor(index, 2);
      for (size_t i = 0; i < uvs.count; ++i) builder_.add_uv(uvs.at(i, 0), 1 - uvs.at(i, 1));
    } catch (const InputError&) {
      return;  // The shape is still good without them.
    }
  }

  void add_faces(const json& primitive, size_t first, size_t first_uv, size_t vertices, bool is_mirrored) {
    enum Mode : uint8_t { triangles = 4, strip, fan };
    const size_t mode = whole(primitive, "mode", triangles);
    if (mode < triangles || mode > fan) return;
    const std::optional<Accessor> indices =
        primitive.contains("indices") ? std::optional(accessor(primitive.at("indices"), 1)) : std::nullopt;
    const auto vertex = [&](size_t i) {
      const double index = indices ? indices->at(i) : static_cast<double>(i);
      if (!(index >= 0 && index < static_cast<double>(vertices)))
        throw damaged("a triangle uses a vertex that does not exist");
      return static_cast<int64_t>(first) + static_cast<int64_t>(index);
    };
    for (size_t i = 0; i + 2 < (indices ? indices->count : vertices); i += mode == triangles ? 3 : 1) {
      std::array face{vertex(mode == fan ? 0 : i), vertex(i + 1), vertex(i + 2)};
      if (is_mirrored != (mode == strip && i % 2 == 1)) std::swap(face[1], face[2]);
      std::array uvs = face;
      for (int64_t& uv : uvs) uv += static_cast<int64_t>(first_uv) - static_cast<int64_t>(first);
      builder_.add_face(face, std::span(uvs).first(builder_.uv_count() == first_uv + vertices ? 3 : 0));
    }
  }

  std::optional<Colour> colour_of(const json& primitive) const {
    if (!primitive.contains("material")) return std::nullopt;
    const json& material = root_.at("materials").at(whole(primitive.at("material")));
    const json::json_pointer factor("/pbrMetallicRoughness/baseColorFactor");
    return material.contains(factor) ? std::optional(from_linear(vector_at(material.at(factor))))
                                     : std::nullopt;
  }

  Accessor accessor(const json& index, size_t least_components) {
    const json& entry = root_.at("accessors").at(whole(index));
    if (entry.contains("sparse") || !entry.contains("bufferView"))
      throw InputError("its geometry is compressed or sparse. Export it without compression.");
    const json& view = root_.at("bufferViews").at(whole(entry.at("bufferView")));
    if (whole(view, "buffer", 0) != 0 || root_.at("buffers").at(0).contains("uri") ||
        view.contains("extensions")) {
      throw InputError("its geometry is compressed or in another file. Export one .glb without compression.");
    }
    const std::string shape = entry.at("type");
    const size_t components = shape == "VEC4" ? 4 : (shape == "VEC3" ? 3 : (shape == "VEC2" ? 2 : 1));
    const ScalarType type = component_type(whole(entry.at("componentType")));
    const size_t size = components * size_of(type);
    const size_t stride = std::max(whole(view, "byteStride", size), size);
    const size_t start = whole(view, "byteOffset", 0) + whole(entry, "byteOffset", 0);
    const size_t count = whole(entry.at("count"));
    if (components < least_components || stride > 256 || start > binary_.size() ||
        (count > 0 && start + (count - 1) * stride + size > binary_.size())) {
      throw damaged("an array in it lies beyond its data");
    }
    spend(count);
    const double full = visit_voxel_type(
        type, [](auto zero) -> double { return std::numeric_limits<decltype(zero)>::max(); });
    return {binary_.substr(start), type, count, stride, entry.value("normalized", false) ? 1 / full : 1};
  }

  const json& root_;
  std::string_view binary_;
  size_t budget_;  ///< How many more array items may be read.
  MeshBuilder builder_;
};

/// Takes the next chunk off `rest`; empty if there is none.
std::string_view take_chunk(std::string_view& rest) {
  if (rest.size() < 8) return {};
  const size_t size = load<uint32_t>(rest.data());
  if (size > rest.size() - 8) throw damaged("it ends within a chunk");
  const std::string_view chunk = rest.substr(8, size);
  rest.remove_prefix(8 + size);
  return chunk;
}

}  // namespace

Mesh read_glb(std::string_view bytes, Feedback& feedback) {
  if (bytes.size() < 12 || !bytes.starts_with("glTF")) throw damaged("it does not start with 'glTF'");
  if (load<uint32_t>(&bytes[4]) != 2)
    throw InputError("only version 2 of glTF can be read. Export it again.");
  bytes.remove_prefix(12);
  try {
    const json root = json::parse(trim(take_chunk(bytes)));
    Mesh mesh = GlbReader(root, take_chunk(bytes)).read(feedback);
    mesh.unit_mm = 1000;
    if (const json::json_pointer mark("/asset/extras/coordinates");
        root.contains(mark) && root.at(mark).is_string())
      mesh.space = space_named_in(root.at(mark).get<std::string>());
    return mesh;
  } catch (const json::exception& error) {
    throw damaged("its scene is not valid glTF ({})", printable(error.what(), 120));
  }
}

}  // namespace kigata
