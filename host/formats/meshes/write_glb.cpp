// Binary glTF 2.0: a node, a mesh and a material for each part, with normals for viewers.
#include <nlohmann/json.hpp>
#include <set>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/writers.h"
#include "host/geometry/mesh/space.h"
#include "host/geometry/mesh/texturing.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

using nlohmann::json;

constexpr double metres_per_mm = 0.001;

template <class T>
json array_of(Vec3<T> v) {
  return {v.x, v.y, v.z};
}

Vec3f linear(Colour colour) {
  return Vec3d{linear_from_srgb(colour.red / 255.0), linear_from_srgb(colour.green / 255.0),
               linear_from_srgb(colour.blue / 255.0)}
      .as<float>();
}

class GlbWriter {
 public:
  /// `uvs` has one for each vertex, or none.
  void add(const Mesh& mesh, std::span<const Uv> uvs) {
    if (mesh.space != Space::unknown) root_["asset"]["extras"]["coordinates"] = space_mark(mesh.space);
    const Part part = mesh.parts.empty() ? Part{} : mesh.parts[0];
    json primitive = {{"attributes", attributes(mesh, !part.colour)},
                      {"material", root_["materials"].size()},
                      {"mode", mesh.corners.empty() ? 0 : 4}};
    if (!mesh.corners.empty())
      primitive["indices"] = add_array(bytes_in(mesh.corners), mesh.corners.size(), true);
    if (!uvs.empty()) {
      HostBuffer<Uv> downwards(uvs);
      for (Uv& uv : downwards) uv[1] = 1 - uv[1];
      primitive["attributes"]["TEXCOORD_0"] = add_array(bytes_in(downwards), uvs.size(), false);
      root_["accessors"].back()["type"] = "VEC2";
    }

    json colour =
        array_of(linear(part.colour.value_or(mesh.colours.empty() ? plain_colour : Colour{255, 255, 255})));
    colour.push_back(part.opacity);
    root_["materials"].push_back({{"pbrMetallicRoughness",
                                   {{"baseColorFactor", colour},
                                    {"metallicFactor", part.is_metal ? 1 : 0},
                                    {"roughnessFactor", part.is_metal || part.opacity < 1 ? 0.2 : 0.6}}}});
    if (part.opacity < 1) root_["materials"].back()["alphaMode"] = "BLEND";
    json node = {{"mesh", root_["meshes"].size()}};
    json entry = {{"primitives", {primitive}}};
    if (!part.name.empty()) node["name"] = entry["name"] = part.name;
    if (mesh.origin != Vec3d{}) node["translation"] = array_of(mesh.origin * metres_per_mm);
    root_["scenes"][0]["nodes"].push_back(root_["nodes"].size());
    root_["nodes"].push_back(node);
    root_["meshes"].push_back(entry);
  }

  void write(OutputFile& file) {
    root_["buffers"][0]["byteLength"] = binary_.size();
    std::string text = root_.dump();
    text.append((4 - text.size() % 4) % 4, ' ');
    // The file's header has 12 bytes, and each chunk's has 8.
    const size_t total = 28 + text.size() + binary_.size();
    if (total > UINT32_MAX)
      throw InputError("the mesh is larger than the 4 GiB that GLB can hold. Simplify it, or write .ply.");
    const auto word = [](size_t value) { return std::string(bytes_of(static_cast<uint32_t>(value))); };
    file.append("glTF" + word(2) + word(total) + word(text.size()) + "JSON" + text + word(binary_.size()) +
                std::string("BIN\0", 4));
    file.append(binary_);
  }

 private:
  json attributes(const Mesh& mesh, bool with_colours) {
    Mesh scaled = share(mesh);
    scaled.unit_mm = metres_per_mm;
    scaled = in_millimetres(std::move(scaled));
    const size_t count = mesh.points.size();
    json found = {{"POSITION", add_vectors(count, [&](size_t i) { return scaled.points[i]; })}};
    const Box box = bounding_box(scaled.points);
    root_["accessors"].back().update({{"min", array_of(box.low)}, {"max", array_of(box.high)}});
    if (!mesh.corners.empty()) {
      const Points normals = vertex_normals(mesh);
      found["NORMAL"] =
          add_vectors(count, [&](size_t i) { return normals[i] == Vec3f{} ? Vec3f{0, 0, 1} : normals[i]; });
    }
    if (with_colours && !mesh.colours.empty())
      found["COLOR_0"] = add_vectors(count, [&](size_t i) { return linear(mesh.colours[i]); });
    return found;
  }

  size_t add_vectors(size_t count, const auto& vector) {
    HostBuffer<Vec3f> values(count);
    parallel_for(count, [&](size_t i) { values[i] = vector(i); });
    return add_array(bytes_in(values), count, false);
  }

  size_t add_array(std::string_view bytes, size_t count, bool is_indices) {
    constexpr int vertex_buffer = 34962, index_buffer = 34963, unsigned_int = 5125, single_float = 5126;
    const size_t index = root_["accessors"].size();
    root_["bufferViews"].push_back({{"buffer", 0},
                                    {"byteOffset", binary_.size()},
                                    {"byteLength", bytes.size()},
                                    {"target", is_indices ? index_buffer : vertex_buffer}});
    root_["accessors"].push_back({{"bufferView", index},
                                  {"count", count},
                                  {"componentType", is_indices ? unsigned_int : single_float},
                                  {"type", is_indices ? "SCALAR" : "VEC3"}});
    binary_ += bytes;
    return index;
  }

  json root_ = {{"asset", {{"version", "2.0"}, {"generator", "Kigata"}}}, {"scene", 0}};
  std::string binary_;
};

/// Of the vertices that a part uses, in their order: those that `split_parts` gives it.
std::vector<Uv> uvs_of_part(const Mesh& mesh, size_t part, const std::vector<Uv>& all) {
  if (all.empty() || mesh.parts.size() <= 1) return all;
  const std::set<uint32_t> used(mesh.corners.begin() + size_t{3} * mesh.parts[part].first_triangle,
                                mesh.corners.begin() + size_t{3} * mesh.end_of_part(part));
  std::vector<Uv> uvs;
  uvs.reserve(used.size());
  for (const uint32_t vertex : used) uvs.push_back(all[vertex]);
  return uvs;
}

}  // namespace

void write_glb(const Mesh& mesh, OutputFile& file) {
  GlbWriter writer;
  const std::vector<Uv> uvs = uvs_by_vertex(mesh);
  const std::vector<Mesh> parts = split_parts(mesh);
  for (size_t part = 0; part < parts.size(); ++part) writer.add(parts[part], uvs_of_part(mesh, part, uvs));
  writer.write(file);
}

}  // namespace kigata
