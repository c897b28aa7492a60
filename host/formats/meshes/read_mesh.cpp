#include "host/formats/meshes/read_mesh.h"

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/readers.h"

namespace kigata {
namespace {

using Reader = Mesh (*)(std::string_view, Feedback&);

Reader reader_for(const std::filesystem::path& path) {
  constexpr std::pair<std::string_view, Reader> readers[] = {
      {".ply", read_ply},         {".stl", read_stl},         {".obj", read_obj},
      {".off", read_off},         {".glb", read_glb},         {".pcd", read_pcd},
      {".xyz", read_point_table}, {".pts", read_point_table}, {".asc", read_point_table},
      {".csv", read_point_table}, {".tsv", read_point_table}, {".txt", read_point_table},
      {".vtk", read_vtk},         {".vtp", read_vtk},         {".vtu", read_vtk}};
  for (const auto& [extension, reader] : readers) {
    if (extension == extension_of(path)) return reader;
  }
  return nullptr;
}

}  // namespace

bool is_mesh_input(const std::filesystem::path& path) {
  std::error_code unreadable;
  return reader_for(path) != nullptr && !std::filesystem::is_directory(path, unreadable);
}

Mesh read_mesh(const std::filesystem::path& path, Feedback& feedback) {
  return naming_file(path.string(), [&] {
    const Reader reader = reader_for(path);
    if (reader == nullptr)
      throw InputError(
          "a mesh or points should be .ply, .stl, .obj, .off, .glb, .pcd, .xyz, .pts, .asc or .csv.");
    const HostBuffer<char> bytes = InputFile(path).read_all();
    if (bytes.empty()) throw damaged("it is empty");
    return reader(bytes_in(bytes), feedback);
  });
}

}  // namespace kigata
