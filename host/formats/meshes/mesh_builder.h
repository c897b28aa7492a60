// From the records of any mesh file to a checked Mesh.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"
#include "host/geometry/mesh/texturing.h"

namespace kigata {

/// Collects what a reader finds, and makes the checks that every format needs. It grows only as records
/// arrive, so a header that lies about its counts costs nothing.
class MeshBuilder {
 public:
  size_t vertex_count() const { return vertices_.size(); }

  void add_vertex(Vec3d position) { vertices_.push_back(position); }

  /// Kept only if every vertex gets one.
  void add_normal(Vec3d normal) { normals_.push_back(normal.as<float>()); }

  /// Kept only if every vertex gets one. Channels run to 1 or to 255, which `finish` finds out.
  void add_colour(Vec3d channels) { colours_.push_back(channels.as<float>()); }
  void add_colour(Colour colour);

  /// Vertices count from 0, and need not have been added yet. Faces of fewer than three are ignored.
  /// `uvs` has an index for each vertex of the face, or none. One that names no added pair is ignored.
  void add_face(std::span<const int64_t> vertices, std::span<const int64_t> uvs = {});

  size_t uv_count() const { return texturing_.uvs.size(); }
  void add_uv(double u, double v);

  /// See Texturing::Statement. It applies to the faces that follow.
  void add_statement(std::string text);

  /// The faces that follow belong to this part. A part without faces is dropped.
  void start_part(std::string name, std::optional<Colour> colour);

  /// Cuts polygons into triangles, and drops a cloud's points that are not finite, with a warning. Throws
  /// InputError if there are no points, or a face's vertex is missing or not finite. Call it once.
  Mesh finish(Feedback& feedback);

 private:
  void drop_unmeasured_points(Feedback& feedback);
  void set_points(Mesh& mesh) const;
  void set_faces(Mesh& mesh) const;
  void set_texturing(Mesh& mesh);

  std::vector<Vec3d> vertices_;
  std::vector<Vec3f> normals_, colours_;
  bool has_byte_colours_ = false;
  std::vector<uint32_t> face_offsets_{0}, face_vertices_;
  size_t triangle_count_ = 0;
  std::vector<Part> parts_;
  Texturing texturing_;
};

}  // namespace kigata
