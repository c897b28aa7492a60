// 3MF's core format, as lib3mf reads it in strict mode: an object for each body, a base material for each
// part.
#include <fmt/core.h>

#include <algorithm>

#include "host/base/text/markup.h"
#include "host/formats/archive/archive.h"
#include "host/formats/meshes/records_writer.h"
#include "host/formats/meshes/writers.h"
#include "host/geometry/mesh/bodies.h"
#include "host/geometry/mesh/linked_mesh.h"

namespace kigata {
namespace {

constexpr std::string_view declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

constexpr std::string_view content_types =
    R"(<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">)"
    R"(<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)"
    R"(<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>)";

constexpr std::string_view relationships =
    R"(<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">)"
    R"(<Relationship Id="model" Target="/3D/3dmodel.model" )"
    R"(Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>)";

/// In a mesh of several parts, each triangle names its part's material in the group `materials`.
void write_geometry(const Mesh& mesh, size_t materials, const ByteSink& sink) {
  const auto vertex = [&](size_t i, char* out) {
    out = write_coordinate(write_text(out, "<vertex x=\""), mesh, i, 0);
    out = write_coordinate(write_text(out, "\" y=\""), mesh, i, 1);
    out = write_coordinate(write_text(out, "\" z=\""), mesh, i, 2);
    return write_text(out, "\"/>\n");
  };
  const auto triangle = [&](size_t i, char* out) {
    const uint32_t* const corners = &mesh.corners[3 * i];
    out = fmt::format_to(out, R"(<triangle v1="{}" v2="{}" v3="{}")", corners[0], corners[1], corners[2]);
    if (mesh.parts.size() > 1) {
      const auto after = std::ranges::upper_bound(mesh.parts, i, {}, &Part::first_triangle);
      out = fmt::format_to(out, R"( pid="{}" p1="{}")", materials, after - mesh.parts.begin() - 1);
    }
    return write_text(out, "/>\n");
  };
  sink("<mesh>\n<vertices>\n");
  write_records(mesh.points.size(), 5 * number_chars, vertex, sink);
  sink("</vertices>\n<triangles>\n");
  write_records(mesh.triangle_count(), 4 * number_chars, triangle, sink);
  sink("</triangles>\n</mesh>\n");
}

void write_materials(std::span<const Part> parts, size_t id, const ByteSink& sink) {
  sink(fmt::format("<basematerials id=\"{}\">\n", id));
  for (const Part& part : parts) {
    const Colour colour = part.colour.value_or(plain_colour);
    sink(fmt::format("<base name=\"{}\" displaycolor=\"#{:02X}{:02X}{:02X}\"/>\n",
                     part.name.empty() ? "part" : escape_markup(part.name), colour.red, colour.green,
                     colour.blue));
  }
  sink("</basematerials>\n");
}

/// Takes the IDs that it needs after `id`, and leaves the object's there.
void write_object(const Mesh& body, size_t& id, const ByteSink& sink, Feedback& feedback) {
  // Slicers take 3MF's indices as they are, so seams must be closed here. Nor may a triangle repeat a vertex.
  const LinkedMesh linked = link_triangles(body);
  const std::vector<Part>& parts = linked.mesh.parts;
  // An object of the type "model" must be a closed manifold.
  const bool is_solid = linked.defects.is_closed() && linked.defects.tangled_edges == 0;
  if (!is_solid) {
    feedback.warn(
        "The mesh is not closed, so 3MF holds it as a surface, which slicers may pass over. To print it, "
        "first run "
        "'kigata repair'.");
  }
  std::string attributes = is_solid ? R"(type="model")" : R"(type="surface")";
  if (!parts.empty() && !parts[0].name.empty())
    attributes += fmt::format(" name=\"{}\"", escape_markup(parts[0].name));
  if (parts.size() > 1 || (!parts.empty() && parts[0].colour)) {
    write_materials(parts, ++id, sink);
    attributes += fmt::format(R"( pid="{}" pindex="0")", id);
  }
  const size_t materials = id;
  sink(fmt::format("<object id=\"{}\" {}>\n", ++id, attributes));
  write_geometry(linked.mesh, materials, sink);
  sink("</object>\n");
}

void write_model(const Mesh& whole, const ByteSink& sink, Feedback& feedback) {
  sink(declaration);
  sink("<model unit=\"millimeter\" xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\">\n");
  if (whole.space != Space::unknown)
    sink(fmt::format("<metadata name=\"Description\">{}</metadata>\n", file_comment(whole.space)));
  sink("<resources>\n");
  std::string items;
  size_t id = 0;
  for (const Mesh& body : split_bodies(whole)) {
    write_object(body, id, sink, feedback);
    items += fmt::format("<item objectid=\"{}\"/>\n", id);
  }
  sink(fmt::format("</resources>\n<build>\n{}</build>\n</model>\n", items));
}

}  // namespace

void write_3mf(const Mesh& mesh, OutputFile& file, Feedback& feedback) {
  const auto fixed = [](std::string_view xml) {
    return [xml](const ByteSink& sink) { sink(std::string(declaration).append(xml)); };
  };
  write_zip({{"[Content_Types].xml", fixed(content_types)},
             {"_rels/.rels", fixed(relationships)},
             {"3D/3dmodel.model", [&](const ByteSink& sink) { write_model(mesh, sink, feedback); }}},
            file);
}

}  // namespace kigata
