// Wavefront OBJ, with colours after the coordinates as MeshLab and Blender read them.
#include <fmt/core.h>

#include "host/formats/meshes/records_writer.h"
#include "host/formats/meshes/writers.h"
#include "host/geometry/mesh/texturing.h"

namespace kigata {
namespace {

void write_obj_vertices(const Mesh& mesh, size_t first, OutputFile& file) {
  const bool has_normals = mesh.normals.size() > 0;
  const auto format = [&](size_t i, char* out) {
    const size_t vertex = first + i;
    *out++ = 'v';
    for (int axis = 0; axis < 3; ++axis) out = write_coordinate(write_text(out, " "), mesh, vertex, axis);
    if (!mesh.colours.empty()) {
      const Colour colour = mesh.colours[vertex];
      out = fmt::format_to(out, " {:.3f} {:.3f} {:.3f}", colour.red / 255.0, colour.green / 255.0,
                           colour.blue / 255.0);
    }
    if (has_normals)
      out = fmt::format_to(out, "\nvn {} {} {}", mesh.normals.x[vertex], mesh.normals.y[vertex],
                           mesh.normals.z[vertex]);
    return write_text(out, "\n");
  };
  write_records(mesh.points.size() - first, 8 * number_chars, format,
                [&](std::string_view bytes) { file.append(bytes); });
}

void write_obj_uvs(const Texturing& texturing, OutputFile& file) {
  const auto format = [&](size_t i, char* out) {
    return fmt::format_to(out, "vt {} {}\n", texturing.uvs[i][0], texturing.uvs[i][1]);
  };
  write_records(texturing.uvs.size(), 3 * number_chars, format,
                [&](std::string_view bytes) { file.append(bytes); });
}

void write_face_run(const Mesh& mesh, const Faces& faces, size_t first, size_t end, uint64_t first_number,
                    OutputFile& file) {
  const bool has_normals = mesh.normals.size() > 0;
  const Texturing* const texturing = has_uvs(mesh) ? mesh.texturing.get() : nullptr;
  const auto format = [&](size_t i, char* out) {
    *out++ = 'f';
    size_t corner = faces.first_corner(first + i);
    for (const uint32_t vertex : faces[first + i]) {
      const uint32_t uv = texturing == nullptr ? Texturing::no_uv : texturing->uv_of_corner[corner++];
      out = std::to_chars(write_text(out, " "), out + number_chars, first_number + vertex).ptr;
      if (has_normals || uv != Texturing::no_uv) *out++ = '/';
      if (uv != Texturing::no_uv) out = std::to_chars(out, out + number_chars, uv + 1).ptr;
      if (has_normals)
        out = std::to_chars(write_text(out, "/"), out + number_chars, first_number + vertex).ptr;
    }
    return write_text(out, "\n");
  };
  write_records(end - first, 2 + 3 * number_chars * faces.most_sides(), format,
                [&](std::string_view bytes) { file.append(bytes); });
}

/// With the statements of the mesh's texturing in their places.
void write_faces(const Mesh& mesh, const Faces& faces, size_t first, size_t end, uint64_t first_number,
                 OutputFile& file) {
  if (const Texturing* const texturing = texturing_of(mesh)) {
    auto statement =
        std::ranges::lower_bound(texturing->statements, first, {}, &Texturing::Statement::first_face);
    for (; statement != texturing->statements.end() && statement->first_face < end; ++statement) {
      if (statement->first_face > first)
        write_face_run(mesh, faces, first, statement->first_face, first_number, file);
      first = statement->first_face;
      file.append(statement->text + "\n");
    }
  }
  write_face_run(mesh, faces, first, end, first_number, file);
}

/// Parts are counted in triangles, but the faces may be polygons.
void write_parts(const Mesh& mesh, uint64_t first_number, OutputFile& file) {
  const Faces faces(mesh, SIZE_MAX);
  if (mesh.parts.empty()) write_faces(mesh, faces, 0, faces.size(), first_number, file);
  for (size_t part = 0, face = 0, triangle = 0; part < mesh.parts.size(); ++part) {
    std::string name = mesh.parts[part].name;
    std::ranges::replace_if(name, [](char c) { return c == ' ' || c == '#' || c == '\\'; }, '_');
    file.append(fmt::format("o {}\n", name.empty() ? "part" : name));
    const size_t first = face;
    while (triangle < mesh.end_of_part(part)) triangle += faces[face++].size() - 2;
    write_faces(mesh, faces, first, face, first_number, file);
  }
}

}  // namespace

void write_obj(const MeshStream& stream, OutputFile& file) {
  uint64_t first_number = 1;
  size_t already_written = 0;
  stream([&](MeshPiece piece) {
    if (file.size() == 0) file.append(fmt::format("# {}\n", file_comment(piece.mesh.space)));
    write_obj_vertices(piece.mesh, already_written, file);
    if (has_uvs(piece.mesh)) write_obj_uvs(*piece.mesh.texturing, file);
    write_parts(piece.mesh, first_number, file);
    for (const Crease& crease : piece.mesh.creases)
      file.append(fmt::format("t crease 2/1/0 {} {} {}\n", crease.from, crease.to, crease.sharpness));
    first_number += piece.own_vertices();
    already_written = piece.shared_vertices;
  });
}

}  // namespace kigata
