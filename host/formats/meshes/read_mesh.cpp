#include "host/formats/meshes/read_mesh.h"

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/archive/archive.h"
#include "host/formats/meshes/mesh_bundle.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/unread_formats.h"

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

Mesh read_mesh_file(const InputFile& file, const std::filesystem::path& name, Feedback& feedback) {
  if (file.size() == 0) throw damaged("it is empty");
  if (extension_of(name) != ".3mf") return reader_for(name)(bytes_in(file.read_all()), feedback);
  if (!looks_like_archive(file))
    throw InputError(
        "it is no zip archive, as a 3MF file is. Give it the ending of its real format, or export it again.");
  return read_3mf(*unpack_archive(file), feedback);
}

bool has_mesh_extension(const std::filesystem::path& name) {
  return reader_for(name) != nullptr || extension_of(name) == ".3mf";
}

}  // namespace

bool is_mesh_input(const std::filesystem::path& path) {
  std::error_code unreadable;
  return has_mesh_extension(path) && !std::filesystem::is_directory(path, unreadable);
}

std::optional<Mesh> read_if_mesh(const std::filesystem::path& path, Feedback& feedback) {
  return naming_file(path.string(), [&]() -> std::optional<Mesh> {
    if (is_mesh_input(path)) return read_mesh_file(InputFile(path), path, feedback);
    if (std::error_code missing;
        is_unread_mesh_format(path) && std::filesystem::is_regular_file(path, missing))
      throw unread_mesh_format(path);
    const std::shared_ptr<const Folder> bundle = open_mesh_bundle(path);
    if (!bundle) return std::nullopt;
    const std::string name = mesh_in_bundle(*bundle, feedback);
    return naming_file(fmt::format("{}: {}", path.string(), printable(name)),
                       [&] { return read_mesh_file(bundle->open(name), name, feedback); });
  });
}

Mesh read_mesh(const std::filesystem::path& path, Feedback& feedback) {
  if (std::optional<Mesh> mesh = read_if_mesh(path, feedback)) return std::move(*mesh);
  throw NamedInputError(
      "{}: a mesh or points should be .ply, .stl, .obj, .off, .glb, .3mf, .vtk, .vtp, .pcd, .xyz, .pts, .asc "
      "or .csv, or a folder or sound archive that holds one.",
      path.string());
}

}  // namespace kigata
