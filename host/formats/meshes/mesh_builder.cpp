#include "host/formats/meshes/mesh_builder.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/triangulate.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Areas and volumes of larger coordinates would overflow a float.
bool is_usable(Vec3d position) { return is_finite(position) && largest(abs(position)) < 1e12; }

/// Survey coordinates, millions of units from the origin, would lose their detail in floats.
Vec3d choose_origin(const std::vector<Vec3d>& vertices) {
  Box box;
  bool fits_floats = true;
  for (const Vec3d vertex : vertices) {
    box = box.with(vertex);
    fits_floats = fits_floats && vertex.as<float>().as<double>() == vertex;
  }
  // Within 64 diagonals, a float still resolves a 130,000th of the model.
  return fits_floats || largest(abs(box.centre())) < 64 * box.diagonal() ? Vec3d{} : box.centre();
}

}  // namespace

void MeshBuilder::add_colour(Colour colour) {
  colours_.push_back(Vec3<uint8_t>{colour.red, colour.green, colour.blue}.as<float>());
  has_byte_colours_ = true;
}

void MeshBuilder::add_face(std::span<const int64_t> vertices, std::span<const int64_t> uvs) {
  if (vertices.size() < 3) return;
  triangle_count_ += vertices.size() - 2;
  if (triangle_count_ > max_triangles_in_memory)
    throw InputError("it has more than {} triangles, which is the limit.", max_triangles_in_memory);
  if (!uvs.empty()) texturing_.uv_of_corner.resize(face_vertices_.size(), Texturing::no_uv);
  for (const int64_t uv : uvs)
    texturing_.uv_of_corner.push_back(uv >= 0 && uv < UINT32_MAX ? static_cast<uint32_t>(uv)
                                                                 : Texturing::no_uv);
  for (const int64_t vertex : vertices) {
    if (vertex < 0 || vertex >= UINT32_MAX)
      throw damaged("face {} uses a vertex that does not exist", face_offsets_.size());
    face_vertices_.push_back(static_cast<uint32_t>(vertex));
  }
  face_offsets_.push_back(static_cast<uint32_t>(face_vertices_.size()));
}

void MeshBuilder::add_uv(double u, double v) {
  texturing_.uvs.push_back(is_usable({u, v, 0}) ? Uv{static_cast<float>(u), static_cast<float>(v)} : Uv{});
}

void MeshBuilder::add_statement(std::string text) {
  texturing_.statements.push_back({static_cast<uint32_t>(face_offsets_.size() - 1), std::move(text)});
}

void MeshBuilder::start_part(std::string name, std::optional<Colour> colour) {
  if (parts_.empty() && triangle_count_ > 0) parts_.emplace_back();
  if (!parts_.empty() && parts_.back().first_triangle == triangle_count_) parts_.pop_back();
  parts_.push_back({std::move(name), colour, static_cast<uint32_t>(triangle_count_)});
}

Mesh MeshBuilder::finish(Feedback& feedback) {
  if (normals_.size() != vertices_.size()) normals_.clear();
  if (colours_.size() != vertices_.size()) colours_.clear();
  drop_unmeasured_points(feedback);
  if (vertices_.empty())
    throw InputError("it holds no points. Check that the export had something selected.");
  Mesh mesh;
  set_points(mesh);
  set_faces(mesh);
  set_texturing(mesh);
  if (!parts_.empty() && parts_.back().first_triangle == triangle_count_) parts_.pop_back();
  mesh.parts = std::move(parts_);
  return mesh;
}

/// Depth cameras write NaN where they saw nothing.
void MeshBuilder::drop_unmeasured_points(Feedback& feedback) {
  const auto first_bad = std::ranges::find_if_not(vertices_, is_usable);
  if (first_bad == vertices_.end()) return;
  if (triangle_count_ > 0)
    throw damaged("vertex {} is not a finite position", first_bad - vertices_.begin() + 1);
  size_t kept = 0;
  for (size_t i = 0; i < vertices_.size(); ++i) {
    if (!is_usable(vertices_[i])) continue;
    if (!normals_.empty()) normals_[kept] = normals_[i];
    if (!colours_.empty()) colours_[kept] = colours_[i];
    vertices_[kept++] = vertices_[i];
  }
  feedback.warn(
      fmt::format("{} point(s) have no finite position and were left out.", vertices_.size() - kept));
  vertices_.resize(kept);
  normals_.resize(std::min(kept, normals_.size()));
  colours_.resize(std::min(kept, colours_.size()));
}

void MeshBuilder::set_points(Mesh& mesh) const {
  mesh.origin = choose_origin(vertices_);
  mesh.points = Points::with_size(vertices_.size());
  parallel_for(vertices_.size(),
               [&](size_t i) { mesh.points.set(i, (vertices_[i] - mesh.origin).as<float>()); });
  mesh.normals = Points::with_size(normals_.size());
  parallel_for(normals_.size(),
               [&](size_t i) { mesh.normals.set(i, is_finite(normals_[i]) ? normals_[i] : Vec3f{}); });

  const bool are_bytes =
      has_byte_colours_ || std::ranges::any_of(colours_, [](Vec3f colour) { return largest(colour) > 1.5F; });
  mesh.colours = HostBuffer<Colour>(colours_.size());
  parallel_for(colours_.size(), [&](size_t i) {
    mesh.colours[i] = colour_from(colours_[i].x, colours_[i].y, colours_[i].z, are_bytes ? 255 : 1);
  });
}

void MeshBuilder::set_texturing(Mesh& mesh) {
  std::vector<uint32_t>& indices = texturing_.uv_of_corner;
  const auto is_missing = [&](uint32_t uv) { return uv >= texturing_.uvs.size(); };
  if (std::ranges::all_of(indices, is_missing)) texturing_.uvs.clear();
  std::ranges::replace_if(indices, is_missing, Texturing::no_uv);
  indices.resize(texturing_.uvs.empty() ? 0 : face_vertices_.size(), Texturing::no_uv);
  if (mesh.corners.empty() || (texturing_.uvs.empty() && texturing_.statements.empty())) return;
  texturing_.corners = mesh.corners.share(0, mesh.corners.size());
  mesh.texturing = std::make_shared<const Texturing>(std::move(texturing_));
}

void MeshBuilder::set_faces(Mesh& mesh) const {
  const auto missing =
      std::ranges::find_if(face_vertices_, [&](uint32_t vertex) { return vertex >= vertices_.size(); });
  if (missing != face_vertices_.end())
    throw damaged("a face uses vertex {}, but there are only {}", *missing + 1, vertices_.size());
  const size_t faces = face_offsets_.size() - 1;
  if (faces == triangle_count_) {
    mesh.corners = HostBuffer<uint32_t>(std::span(face_vertices_));
    return;
  }
  mesh.polygons = {HostBuffer<uint32_t>(std::span(face_offsets_)),
                   HostBuffer<uint32_t>(std::span(face_vertices_))};
  mesh.corners = HostBuffer<uint32_t>(3 * triangle_count_);
  parallel_for(faces, [&](size_t face) {
    const std::span<const uint32_t> polygon = mesh.polygons[face];
    triangulate_polygon(mesh.points, polygon,
                        {&mesh.corners[3 * (face_offsets_[face] - 2 * face)], 3 * (polygon.size() - 2)});
  });
}

}  // namespace kigata
