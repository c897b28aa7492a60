#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"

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
  void add_face(std::span<const int64_t> vertices);

  void start_part(std::string name, std::optional<Colour> colour);

  Mesh finish(Feedback& feedback);

 private:
  void drop_unmeasured_points(Feedback& feedback);
  void set_points(Mesh& mesh) const;
  void set_faces(Mesh& mesh) const;

  std::vector<Vec3d> vertices_;
  std::vector<Vec3f> normals_, colours_;
  bool has_byte_colours_ = false;
  std::vector<uint32_t> face_offsets_{0}, face_vertices_;
  size_t triangle_count_ = 0;
  std::vector<Part> parts_;
};

/// The space that a comment names in 3D Slicer's way, "SPACE=LPS".
Space space_named_in(std::string_view comment);

}  // namespace kigata
