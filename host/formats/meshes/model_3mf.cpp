#include "host/formats/meshes/model_3mf.h"

#include <algorithm>
#include <charconv>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/archive/xml_stream.h"
#include "host/formats/meshes/text_records.h"
#include "host/geometry/mesh/space.h"

namespace kigata {
namespace {

/// The elements that matter, each known by its name and its parent. All else, and all within it, is `other`.
enum class Tag3mf : uint8_t {
  document,
  model,
  metadata,
  resources,
  swatches,
  swatch,
  object,
  mesh,
  vertices,
  vertex,
  triangles,
  triangle,
  components,
  component,
  build,
  item,
  other_shape,
  other
};

Tag3mf tag_within(Tag3mf parent, std::string_view name) {
  using enum Tag3mf;
  struct Rule {
    Tag3mf parent;
    std::string_view name;
    Tag3mf tag;
  };
  static constexpr Rule rules[] = {{vertices, "vertex", vertex},
                                   {triangles, "triangle", triangle},
                                   {document, "model", model},
                                   {model, "metadata", metadata},
                                   {model, "resources", resources},
                                   {model, "build", build},
                                   {build, "item", item},
                                   {resources, "basematerials", swatches},
                                   {resources, "colorgroup", swatches},
                                   {swatches, "base", swatch},
                                   {swatches, "color", swatch},
                                   {resources, "object", object},
                                   {object, "mesh", mesh},
                                   {mesh, "vertices", vertices},
                                   {mesh, "triangles", triangles},
                                   {object, "components", components},
                                   {components, "component", component},
                                   {mesh, "beamlattice", other_shape},
                                   {object, "booleanshape", other_shape},
                                   {object, "displacementmesh", other_shape},
                                   {object, "levelset", other_shape}};
  for (const Rule& rule : rules) {
    if (rule.parent == parent && rule.name == name) return rule.tag;
  }
  return other;
}

InputError bad_attribute(const XmlElement& element, std::string_view name) {
  return damaged("one of its <{}> elements has {}=\"{}\"", printable(element.name), name,
                 printable(element.attribute(name).value_or("")));
}

std::optional<uint64_t> optional_index(const XmlElement& element, std::string_view name) {
  const std::optional<std::string_view> text = element.attribute(name);
  return text ? to_number<uint64_t>(trim(*text)) : std::nullopt;
}

uint64_t required_index(const XmlElement& element, std::string_view name) {
  if (const std::optional<uint64_t> index = optional_index(element, name)) return *index;
  throw bad_attribute(element, name);
}

double required_coordinate(const XmlElement& element, std::string_view name) {
  if (const std::optional<double> number = to_decimal(trim(element.attribute(name).value_or(""))))
    return *number;
  throw bad_attribute(element, name);
}

std::optional<double> stated_unit_mm(const XmlElement& model) {
  constexpr std::pair<std::string_view, double> units[] = {{"micron", 0.001},  {"millimeter", 1},
                                                           {"centimeter", 10}, {"inch", 25.4},
                                                           {"foot", 304.8},    {"meter", 1000}};
  const std::optional<std::string_view> stated = model.attribute("unit");
  if (!stated) return std::nullopt;
  for (const auto& [name, mm] : units) {
    if (name == lower_case(trim(*stated))) return mm;
  }
  throw InputError("its unit is '{}', which 3MF does not have. Export it in millimetres.",
                   printable(*stated));
}

/// From "#RRGGBB" or "#RRGGBBAA".
std::optional<Colour> colour_from_hex(std::string_view text) {
  uint32_t bits = 0;
  if (text.size() < 7 || text[0] != '#' ||
      std::from_chars(&text[1], &text[6] + 1, bits, 16).ptr != &text[6] + 1)
    return std::nullopt;
  return Colour{static_cast<uint8_t>(bits >> 16), static_cast<uint8_t>(bits >> 8),
                static_cast<uint8_t>(bits)};
}

/// A transform is twelve numbers: what x, y and z become, and then the shift.
Reference3mf reference_in(const XmlElement& element) {
  Reference3mf reference{
      required_index(element, "objectid"), std::string(element.attribute("path").value_or("")), {}};
  const std::string_view transform = trim(element.attribute("transform").value_or(""));
  if (transform.empty()) return reference;
  const std::vector<double> m = to_numbers(transform).value_or(std::vector<double>{});
  if (m.size() != 12) throw bad_attribute(element, "transform");
  reference.placement = {{{{m[0], m[1], m[2]}, {m[3], m[4], m[5]}, {m[6], m[7], m[8]}}},
                         {m[9], m[10], m[11]}};
  return reference;
}

class ModelHandler final : public XmlHandler {
 public:
  Model3mf model;

  void start(const XmlElement& element) override {
    const Tag3mf tag = tag_within(open_.back(), element.name);
    if (open_.back() == Tag3mf::document && tag != Tag3mf::model)
      throw damaged("its model starts with <{}>", printable(element.name));
    open_.push_back(tag);
    if (tag == Tag3mf::vertex) add_vertex(element);
    if (tag == Tag3mf::triangle) add_triangle(element);
    if (tag == Tag3mf::model) model.unit_mm = stated_unit_mm(element);
    if (tag == Tag3mf::swatches)
      group_ = &(groups_[required_index(element, "id")] = {model.swatches.size(), 0});
    if (tag == Tag3mf::swatch) add_swatch(element);
    if (tag == Tag3mf::object) start_object(element);
    if (tag == Tag3mf::component) object_->components.push_back(reference_in(element));
    if (tag == Tag3mf::other_shape) object_->other_shape = element.name;
    if (tag == Tag3mf::item) model.build.push_back(reference_in(element));
  }

  void text(std::string_view piece) override {
    constexpr size_t longest_metadata = 4096;
    if (open_.back() == Tag3mf::metadata && metadata_.size() < longest_metadata) metadata_ += piece;
  }

  void end() override {
    if (open_.back() == Tag3mf::metadata && model.space == Space::unknown)
      model.space = space_named_in(std::exchange(metadata_, {}));
    open_.pop_back();
  }

 private:
  /// A run of the model's swatches.
  struct Group {
    size_t first, count;
  };

  void add_swatch(const XmlElement& element) {
    const std::string_view colour =
        element.attribute(element.name == "base" ? "displaycolor" : "color").value_or("");
    model.swatches.push_back(
        {part_name_from(element.attribute("name").value_or("")), colour_from_hex(trim(colour))});
    ++group_->count;
  }

  /// A colour that cannot be found costs only itself, not the geometry.
  uint32_t swatch_at(std::optional<uint64_t> group, std::optional<uint64_t> index) const {
    const auto found = group ? groups_.find(*group) : groups_.end();
    if (found == groups_.end() || index.value_or(0) >= found->second.count) return Swatch3mf::none;
    return static_cast<uint32_t>(found->second.first + index.value_or(0));
  }

  void start_object(const XmlElement& element) {
    const auto [entry, is_new] = model.objects.try_emplace(required_index(element, "id"));
    if (!is_new) throw damaged("two of its objects have the ID {}", entry->first);
    object_ = &entry->second;
    object_->name = part_name_from(element.attribute("name").value_or(""));
    const std::string_view type = element.attribute("type").value_or("");
    object_->is_model = type != "support" && type != "solidsupport" && type != "other";
    object_group_ = optional_index(element, "pid");
    object_swatch_ = swatch_at(object_group_, optional_index(element, "pindex"));
  }

  void add_vertex(const XmlElement& element) {
    object_->vertices.push_back({required_coordinate(element, "x"), required_coordinate(element, "y"),
                                 required_coordinate(element, "z")});
  }

  void add_triangle(const XmlElement& element) {
    const auto vertex = [&](std::string_view name) {
      const uint64_t index = required_index(element, name);
      if (index >= object_->vertices.size())
        throw damaged("a triangle uses vertex {}, but its object has only {}", index,
                      object_->vertices.size());
      return static_cast<uint32_t>(index);
    };
    Triangle3mf triangle{{vertex("v1"), vertex("v2"), vertex("v3")},
                         {object_swatch_, object_swatch_, object_swatch_}};
    if (const std::optional<uint64_t> first = optional_index(element, "p1")) {
      const std::optional<uint64_t> own_group = optional_index(element, "pid");
      const std::optional<uint64_t> group = own_group ? own_group : object_group_;
      triangle.swatches = {swatch_at(group, first),
                           swatch_at(group, optional_index(element, "p2").value_or(*first)),
                           swatch_at(group, optional_index(element, "p3").value_or(*first))};
    }
    object_->triangles.push_back(triangle);
  }

  std::vector<Tag3mf> open_{Tag3mf::document};
  std::string metadata_;
  std::map<uint64_t, Group> groups_;
  Group* group_ = nullptr;

  // Of the object that is open.
  Object3mf* object_ = nullptr;
  std::optional<uint64_t> object_group_;
  uint32_t object_swatch_ = Swatch3mf::none;
};

}  // namespace

Model3mf parse_3mf_model(const InputFile& file) {
  ModelHandler handler;
  parse_xml(file, handler);
  return std::move(handler.model);
}

}  // namespace kigata
