#include "host/formats/meshes/unread_formats.h"

#include <algorithm>
#include <string_view>

#include "host/base/files/input_file.h"

namespace kigata {
namespace {

struct UnreadFormat {
  std::string_view extension, name;
  std::string_view instead = "OBJ, PLY, GLB or STL";
};

UnreadFormat unread_format_of(const std::filesystem::path& path) {
  constexpr UnreadFormat formats[] = {{".usdz", "USDZ"},
                                      {".usdc", "USD, as in a USDZ file"},
                                      {".usda", "USD, as in a USDZ file"},
                                      {".usd", "USD, as in a USDZ file"},
                                      {".fbx", "FBX"},
                                      {".dae", "COLLADA"},
                                      {".gltf", "text glTF", "GLB, which is binary glTF"},
                                      {".e57", "E57", "PLY or XYZ"},
                                      {".las", "LAS", "PLY or XYZ"},
                                      {".laz", "LAZ", "PLY or XYZ"}};
  const auto* const found = std::ranges::find(formats, extension_of(path), &UnreadFormat::extension);
  return found == std::end(formats) ? UnreadFormat{} : *found;
}

}  // namespace

bool is_unread_mesh_format(const std::filesystem::path& path) { return !unread_format_of(path).name.empty(); }

InputError unread_mesh_format(const std::filesystem::path& path) {
  const UnreadFormat format = unread_format_of(path);
  return InputError("its format is {}, which Kigata does not read. Export the scan as {}.", format.name,
                    format.instead);
}

}  // namespace kigata
