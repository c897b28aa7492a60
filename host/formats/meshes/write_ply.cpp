// Binary little-endian PLY.
#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/records_writer.h"
#include "host/formats/meshes/writers.h"
#include "host/geometry/mesh/texturing.h"

namespace kigata {
namespace {

/// What each vertex record holds.
struct VertexLayout {
  bool has_doubles = false, has_normals = false, has_colours = false;
  Space space = Space::unknown;
  std::vector<Uv> uvs;        ///< By vertex, as Blender writes them, if no vertex has several.
  bool has_face_uvs = false;  ///< Otherwise by corner, as MeshLab does.
};

/// The same length for any counts, so that it can be written first and corrected last.
std::string ply_header(const VertexLayout& layout, uint64_t vertices, uint64_t faces) {
  constexpr size_t count_digits = 24;
  return fmt::format(
      "ply\nformat binary_little_endian 1.0\ncomment {0}{1}\nelement vertex {2}\nproperty {4} x\nproperty "
      "{4} y\nproperty {4} z\n"
      "{5}{6}{7}element face {3}\nproperty list uchar int vertex_indices\n{8}end_header\n",
      file_comment(layout.space),
      std::string(count_digits - fmt::formatted_size("{}{}", vertices, faces), ' '), vertices, faces,
      layout.has_doubles ? "double" : "float",
      layout.has_normals ? "property float nx\nproperty float ny\nproperty float nz\n" : "",
      layout.has_colours ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "",
      layout.uvs.empty() ? "" : "property float s\nproperty float t\n",
      layout.has_face_uvs ? "property list uchar float texcoord\n" : "");
}

void write_ply_vertices(const MeshPiece& piece, const VertexLayout& layout, OutputFile& file) {
  const Mesh& mesh = piece.mesh;
  const auto format = [&](size_t vertex, char* out) {
    out = layout.has_doubles ? store(out, mesh.position(vertex)) : store(out, mesh.points[vertex]);
    if (layout.has_normals) out = store(out, mesh.normals[vertex]);
    if (layout.has_colours) out = store(out, mesh.colours[vertex]);
    return layout.uvs.empty() ? out : store(out, layout.uvs[vertex]);
  };
  write_records(piece.own_vertices(), sizeof(Vec3d) + sizeof(Vec3f) + sizeof(Colour) + sizeof(Uv), format,
                [&](std::string_view bytes) { file.append(bytes); });
}

/// Faces that wait for the last vertex.
class FaceQueue {
 public:
  FaceQueue(OutputFile& file, uint64_t memory) : file_(file), memory_(memory) {}

  uint64_t count() const { return count_; }

  void add(Mesh mesh, uint64_t first_vertex) {
    count_ += Faces(mesh, UINT8_MAX).size();
    if (held_bytes_ > memory_) {
      if (!spill_) spill_.emplace(file_.path().parent_path(), file_.path().string());
      drain(*spill_);
    }
    held_bytes_ += mesh.corners.size() * sizeof(uint32_t);
    held_.emplace_back(Mesh{.corners = std::move(mesh.corners),
                            .polygons = std::move(mesh.polygons),
                            .texturing = std::move(mesh.texturing)},
                       first_vertex);
  }

  void finish() {
    if (spill_) file_.append(std::move(*spill_));
    drain(file_);
  }

 private:
  void drain(auto& target) {
    for (const auto& held : held_) {
      const Faces faces(held.first, UINT8_MAX);
      const auto format = [&](size_t face, char* out) {
        const std::span<const uint32_t> vertices = faces[face];
        out = store(out, static_cast<uint8_t>(vertices.size()));
        for (const uint32_t vertex : vertices) out = store(out, static_cast<uint32_t>(held.second + vertex));
        if (!has_uvs(held.first)) return out;
        out = store(out, static_cast<uint8_t>(2 * vertices.size()));
        for (size_t i = 0; i < vertices.size(); ++i)
          out = store(out, held.first.texturing->at(faces.first_corner(face) + i));
        return out;
      };
      write_records(faces.size(), 2 + (sizeof(uint32_t) + sizeof(Uv)) * faces.most_sides(), format,
                    [&](std::string_view bytes) { target.append(bytes); });
    }
    held_.clear();
    held_bytes_ = 0;
  }

  OutputFile& file_;
  uint64_t memory_;
  std::vector<std::pair<Mesh, uint64_t>> held_;
  uint64_t held_bytes_ = 0;
  std::optional<ScratchFile> spill_;
  uint64_t count_ = 0;
};

}  // namespace

void write_ply(const MeshStream& stream, OutputFile& file, uint64_t memory) {
  VertexLayout layout;
  uint64_t vertices = 0;
  FaceQueue faces(file, memory);
  stream([&](MeshPiece piece) {
    const Mesh& mesh = piece.mesh;
    if (file.size() == 0) {
      layout = {mesh.origin != Vec3d{}, mesh.normals.size() > 0, !mesh.colours.empty(), mesh.space,
                uvs_by_vertex(mesh)};
      // A list's length must fit a byte.
      layout.has_face_uvs =
          has_uvs(mesh) && layout.uvs.empty() && Faces(mesh, SIZE_MAX).most_sides() <= INT8_MAX;
      file.append(ply_header(layout, 0, 0));
    }
    if (vertices + mesh.points.size() > INT32_MAX)
      throw InputError("the surface has more vertices than PLY can number. Crop it, or write .obj.");
    write_ply_vertices(piece, layout, file);
    const uint64_t first = std::exchange(vertices, vertices + piece.own_vertices());
    if (!layout.has_face_uvs) piece.mesh.texturing.reset();
    faces.add(std::move(piece.mesh), first);
  });
  faces.finish();
  file.overwrite(0, ply_header(layout, vertices, faces.count()));
}

}  // namespace kigata
