// A 3MF package: finds its root model, follows the build's items through components and other model parts to
// the meshes, and places each use of one as a part.
#include <algorithm>
#include <charconv>
#include <map>
#include <set>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/text/text.h"
#include "host/formats/archive/xml_stream.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/model_3mf.h"
#include "host/formats/meshes/readers.h"

namespace kigata {
namespace {

/// Finds the root model in the package's own relationships.
struct RootFinder final : XmlHandler {
  std::optional<std::string> root;

  void start(const XmlElement& element) override {
    const std::string_view type = element.attribute("Type").value_or("");
    if (type.ends_with("/keystore"))
      throw InputError("its models are encrypted. Export it without the Secure Content extension.");
    if (type.ends_with("/3dmodel") && !root) root = element.attribute("Target").value_or("");
  }
};

/// A part's name is a URI path, in which neither case nor percent-encoding matters.
std::string canonical_part_name(std::string_view name) {
  std::string decoded;
  for (size_t i = name.starts_with('/') ? 1 : 0; i < name.size(); ++i) {
    uint8_t byte = 0;
    const bool is_escape = name[i] == '%' && i + 2 < name.size() &&
                           std::from_chars(&name[i + 1], &name[i + 2] + 1, byte, 16).ptr == &name[i + 2] + 1;
    decoded += is_escape ? static_cast<char>(byte) : name[i];
    i += is_escape ? 2 : 0;
  }
  return lower_case(std::filesystem::path(decoded).lexically_normal().string());
}

/// The model parts of a package, each parsed when it is first wanted.
class ModelParts {
 public:
  explicit ModelParts(const Folder& package) : package_(package) {
    for (const std::string& name : package.list()) stored_names_[canonical_part_name(name)] = name;
  }

  const Model3mf& root() {
    RootFinder finder;
    if (package_.contains("_rels/.rels")) parse_xml(package_.open("_rels/.rels"), finder);
    const std::string usual = "/3D/3dmodel.model";
    if (!finder.root && !stored_names_.contains(canonical_part_name(usual)))
      throw InputError(
          "it is a zip archive with no 3MF model in it. If it holds a mesh, give it the ending .zip.");
    return at(finder.root.value_or(usual));
  }

  const Model3mf& at(const std::string& path) {
    const auto stored = stored_names_.find(canonical_part_name(path));
    if (stored == stored_names_.end()) throw damaged("its part '{}' is missing", printable(path));
    if (const auto known = models_.find(stored->second); known != models_.end()) return known->second;
    const InputFile file = package_.open(stored->second);
    require_memory(file.size(), "reading the model");  // Parsed, it is no larger than its XML.
    return models_[stored->second] = parse_3mf_model(file);
  }

 private:
  const Folder& package_;
  std::map<std::string, std::string> stored_names_;
  std::map<std::string, Model3mf> models_;
};

/// One use of a mesh.
struct Instance3mf {
  const Model3mf* model;
  const Object3mf* object;
  Placement placement;    ///< Into the root model's coordinates and units.
  std::string_view name;  ///< The object's own, or else that of the nearest assembly round it.
};

/// Follows references down to the meshes.
class InstanceFinder {
 public:
  InstanceFinder(ModelParts& parts, Feedback& feedback) : parts_(parts), feedback_(feedback) {}

  std::vector<Instance3mf> instances;

  /// `outer` is the use of the assembly that holds the reference.
  void follow(const Reference3mf& reference, const Instance3mf& outer, int depth) {
    constexpr int deepest = 100;
    constexpr size_t most_references = 200'000;  // A few nested components can ask for billions.
    if (depth > deepest) throw damaged("its components contain themselves");
    if (++references_ > most_references)
      throw InputError("it places more than {} objects, which is the limit.", size_t{most_references});
    const Model3mf& model = reference.part.empty() ? *outer.model : parts_.at(reference.part);
    const auto found = model.objects.find(reference.object);
    if (found == model.objects.end())
      throw damaged("it uses object {}, which it does not have", reference.object);
    const Object3mf& object = found->second;
    if (!is_wanted(object)) return;

    Instance3mf instance{&model, &object, outer.placement * reference.placement,
                         object.name.empty() ? outer.name : object.name};
    const double outer_unit = outer.model->unit_mm.value_or(1);
    for (Vec3d& axis : instance.placement.axes)
      axis = axis * (model.unit_mm.value_or(outer_unit) / outer_unit);
    if (!object.triangles.empty()) instances.push_back(instance);
    for (const Reference3mf& component : object.components) follow(component, instance, depth + 1);
  }

 private:
  bool is_wanted(const Object3mf& object) {
    if (!object.is_model) {
      feedback_.warn("The file's supports and modifiers are no part of its model, and were left out.");
    } else if (!object.other_shape.empty()) {
      throw InputError("it has a <{}>, a shape that is not made of triangles. Export it as a plain mesh.",
                       object.other_shape);
    }
    return object.is_model;
  }

  ModelParts& parts_;
  Feedback& feedback_;
  size_t references_ = 0;
};

/// Refuses, before any is copied, more repeats of the meshes than can be held.
void check_room_for(std::span<const Instance3mf> instances) {
  constexpr uint64_t most_repeated_records = 20'000'000;
  constexpr uint64_t bytes_per_record = 80;  // In a growing MeshBuilder, and then in the mesh.
  std::set<const Object3mf*> seen;
  uint64_t records = 0;
  uint64_t repeated = 0;
  for (const Instance3mf& instance : instances) {
    const uint64_t count = instance.object->vertices.size() + instance.object->triangles.size();
    records += count;
    repeated += seen.insert(instance.object).second ? 0 : count;
  }
  if (repeated > most_repeated_records)
    throw InputError("its build repeats meshes more often than can be held. Export it with fewer instances.");
  require_memory(bytes_per_record * records, "placing the objects");
}

/// Whether an object's colours are a painting, for its vertices, rather than a few materials, for its parts.
bool is_painted(const Object3mf& object) {
  constexpr size_t most_materials = 64;
  std::set<uint32_t> used;
  return std::ranges::any_of(object.triangles, [&](const Triangle3mf& triangle) {
    used.insert(triangle.swatches[0]);
    return used.size() > most_materials || triangle.swatches[1] != triangle.swatches[0] ||
           triangle.swatches[2] != triangle.swatches[0];
  });
}

Swatch3mf swatch_of(const Instance3mf& instance, uint32_t index) {
  return index == Swatch3mf::none ? Swatch3mf{} : instance.model->swatches[index];
}

/// A vertex where colours meet takes that of its last triangle.
void add_vertex_colours(const Instance3mf& instance, MeshBuilder& builder) {
  std::vector<uint32_t> swatches(instance.object->vertices.size(), Swatch3mf::none);
  for (const Triangle3mf& triangle : instance.object->triangles) {
    for (size_t i = 0; i < 3; ++i) swatches[triangle.vertices[i]] = triangle.swatches[i];
  }
  for (const uint32_t swatch : swatches)
    builder.add_colour(swatch_of(instance, swatch).colour.value_or(Colour{255, 255, 255}));
}

/// As one part, or as a part for each of its materials.
void add_instance(const Instance3mf& instance, MeshBuilder& builder) {
  const auto first = static_cast<int64_t>(builder.vertex_count());
  for (const Vec3d vertex : instance.object->vertices) builder.add_vertex(instance.placement(vertex));
  const bool has_materials = !is_painted(*instance.object);
  std::map<uint32_t, std::vector<const Triangle3mf*>> by_material;
  for (const Triangle3mf& triangle : instance.object->triangles)
    by_material[has_materials ? triangle.swatches[0] : Swatch3mf::none].push_back(&triangle);

  const size_t second = instance.placement.is_mirrored() ? 2 : 1;
  for (const auto& [index, triangles] : by_material) {
    const Swatch3mf material = swatch_of(instance, index);
    const bool is_named_by_material = by_material.size() > 1 && !material.name.empty();
    builder.start_part(is_named_by_material ? material.name : std::string(instance.name), material.colour);
    for (const Triangle3mf* const triangle : triangles) {
      const std::array<uint32_t, 3>& at = triangle->vertices;
      builder.add_face(std::array{first + at[0], first + at[second], first + at[3 - second]});
    }
  }
}

}  // namespace

Mesh read_3mf(const Folder& package, Feedback& feedback) {
  ModelParts parts(package);
  const Model3mf& root = parts.root();
  InstanceFinder finder(parts, feedback);
  for (const Reference3mf& item : root.build) finder.follow(item, {&root, nullptr, {}, ""}, 0);
  if (finder.instances.empty()) {
    throw InputError(
        "its build has no model with triangles, as in a file that holds only a printer's code. Export the "
        "model "
        "or the project.");
  }
  check_room_for(finder.instances);

  const bool has_vertex_colours =
      std::ranges::any_of(finder.instances, [](const Instance3mf& one) { return is_painted(*one.object); });
  MeshBuilder builder;
  for (const Instance3mf& instance : finder.instances) {
    add_instance(instance, builder);
    if (has_vertex_colours) add_vertex_colours(instance, builder);
  }
  Mesh mesh = builder.finish(feedback);
  mesh.unit_mm = root.unit_mm.value_or(1);
  mesh.space = root.space;
  return mesh;
}

}  // namespace kigata
