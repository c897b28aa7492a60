#include <fmt/core.h>

#include "host/base/text/markup.h"
#include "host/formats/archive/archive.h"
#include "host/formats/meshes/records_writer.h"
#include "host/formats/meshes/writers.h"
#include "host/geometry/mesh/weld.h"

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

void write_geometry(const Mesh& mesh, const ByteSink& sink) {
  const auto vertex = [&](size_t i, char* out) {
    out = write_coordinate(write_text(out, "<vertex x=\""), mesh, i, 0);
    out = write_coordinate(write_text(out, "\" y=\""), mesh, i, 1);
    out = write_coordinate(write_text(out, "\" z=\""), mesh, i, 2);
    return write_text(out, "\"/>\n");
  };
  const auto triangle = [&](size_t i, char* out) {
    const uint32_t* const corners = &mesh.corners[3 * i];
    // 3MF forbids a triangle that repeats a vertex.
    if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0]) return out;
    return fmt::format_to(out, "<triangle v1=\"{}\" v2=\"{}\" v3=\"{}\"/>\n", corners[0], corners[1],
                          corners[2]);
  };
  sink("<mesh>\n<vertices>\n");
  write_records(mesh.points.size(), 5 * number_chars, vertex, sink);
  sink("</vertices>\n<triangles>\n");
  write_records(mesh.triangle_count(), 3 * number_chars, triangle, sink);
  sink("</triangles>\n</mesh>\n");
}

void write_model(const Mesh& whole, const ByteSink& sink) {
  sink(declaration);
  sink(
      "<model unit=\"millimeter\" "
      "xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\">\n<resources>\n");
  std::string items;
  size_t id = 0;
  for (const Mesh& mesh : split_parts(whole)) {
    const Part part = mesh.parts.empty() ? Part{} : mesh.parts[0];
    std::string attributes = part.name.empty() ? "" : fmt::format(" name=\"{}\"", escape_markup(part.name));
    if (part.colour) {
      sink(fmt::format(
          "<basematerials id=\"{}\"><base name=\"{}\" "
          "displaycolor=\"#{:02X}{:02X}{:02X}\"/></basematerials>\n",
          ++id, escape_markup(part.name), part.colour->red, part.colour->green, part.colour->blue));
      attributes += fmt::format(" pid=\"{}\" pindex=\"0\"", id);
    }
    sink(fmt::format("<object id=\"{}\" type=\"model\"{}>\n", ++id, attributes));
    // Slicers take 3MF's indices as they are, so seams must be closed here.
    write_geometry(welded(mesh), sink);
    sink("</object>\n");
    items += fmt::format("<item objectid=\"{}\"/>\n", id);
  }
  sink(fmt::format("</resources>\n<build>\n{}</build>\n</model>\n", items));
}

}  // namespace

void write_3mf(const Mesh& mesh, OutputFile& file) {
  const auto fixed = [](std::string_view xml) {
    return [xml](const ByteSink& sink) { sink(std::string(declaration).append(xml)); };
  };
  write_zip({{"[Content_Types].xml", fixed(content_types)},
             {"_rels/.rels", fixed(relationships)},
             {"3D/3dmodel.model", [&](const ByteSink& sink) { write_model(mesh, sink); }}},
            file);
}

}  // namespace kigata
