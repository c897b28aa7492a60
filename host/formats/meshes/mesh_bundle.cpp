#include "host/formats/meshes/mesh_bundle.h"

#include <algorithm>
#include <array>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/archive/archive.h"
#include "host/formats/dicom/dicom.h"
#include "host/formats/meshes/unread_formats.h"

namespace kigata {
namespace {

// Within each, those that state their units come first. Text tables are left out: most are notes.
constexpr std::array<std::string_view, 7> surface_extensions{".3mf", ".glb", ".obj", ".ply",
                                                             ".stl", ".vtp", ".off"};
constexpr std::array<std::string_view, 4> point_extensions{".pcd", ".pts", ".xyz", ".asc"};

/// The names with one of `extensions`, in the order of those.
std::vector<std::string> names_with(std::span<const std::string_view> extensions,
                                    std::span<const std::string> names) {
  std::vector<std::string> found;
  for (const std::string_view extension : extensions) {
    std::ranges::copy_if(names, std::back_inserter(found),
                         [&](const std::string& name) { return extension_of(name) == extension; });
  }
  return found;
}

bool is_model_name(const std::string& name) {
  const std::string extension = extension_of(name);
  return std::ranges::count(surface_extensions, extension) > 0 ||
         std::ranges::count(point_extensions, extension) > 0 || is_unread_mesh_format(name);
}

/// Watches names go by, for a sign that they are a volume's.
class VolumeWatch {
 public:
  bool is_volume_after(const std::string& name) {
    constexpr std::array endings{".nii", ".nii.gz", ".hdr", ".hdr.gz", ".nrrd", ".nhdr", ".mha",
                                 ".mhd", ".vdb",    ".vti", ".mgh",    ".mgz",  ".dcm",  "dicomdir"};
    constexpr int most_tiff_textures = 16;  // More are the slices of a stack.
    const std::string lower = lower_case(name);
    if (lower.ends_with(".tif") || lower.ends_with(".tiff")) ++tiff_files_;
    return tiff_files_ > most_tiff_textures ||
           std::ranges::any_of(endings, [&](const char* ending) { return lower.ends_with(ending); });
  }

 private:
  int tiff_files_ = 0;
};

/// Whether a model comes before any sign of a volume.
bool starts_like_bundle(const InputFile& archive) {
  constexpr size_t dicom_magic_at = 128;
  bool has_model = false;
  VolumeWatch watch;
  peek_into_archive(archive, [&](const std::string& name, std::string_view head) {
    if (is_hidden(name)) return true;
    has_model = is_model_name(name);
    const bool is_dicom = head.size() > dicom_magic_at && head.substr(dicom_magic_at).starts_with("DICM");
    return !has_model && !is_dicom && !watch.is_volume_after(name);
  });
  return has_model;
}

bool is_bundle(const Folder& folder) {
  const std::vector<std::string> names = folder.list();
  VolumeWatch watch;
  return std::ranges::any_of(names, is_model_name) &&
         std::ranges::none_of(names, [&](const std::string& name) {
           return watch.is_volume_after(name) ||
                  (!is_model_name(name) && looks_like_dicom(folder.open(name)));
         });
}

}  // namespace

std::shared_ptr<const Folder> open_mesh_bundle(const std::filesystem::path& path) {
  std::shared_ptr<const Folder> folder;
  try {
    if (std::error_code unreadable; std::filesystem::is_directory(path, unreadable)) {
      folder = std::make_shared<DiskFolder>(path, true);
      return is_bundle(*folder) ? folder : nullptr;
    }
    if (VolumeWatch().is_volume_after(path.filename().string())) return nullptr;
    if (const InputFile file(path); !looks_like_archive(file) || !starts_like_bundle(file)) return nullptr;
  } catch (const InputError&) {
    return nullptr;  // It may be a compressed volume. If not, the volumes' reader names the fault.
  }
  folder = unpack_archive(InputFile(path));
  return is_bundle(*folder) ? folder : nullptr;
}

std::string mesh_in_bundle(const Folder& bundle, Feedback& feedback) {
  const std::vector<std::string> names = bundle.list();
  std::vector<std::string> models = names_with(surface_extensions, names);
  if (models.empty()) models = names_with(point_extensions, names);
  if (models.empty()) {
    const auto unread = std::ranges::find_if(names, is_unread_mesh_format);
    throw unread == names.end() ? InputError("it holds no mesh.") : unread_mesh_format(*unread);
  }
  // A second of one format is another model, even under the same name in another folder.
  for (size_t i = 1; i < models.size(); ++i) {
    if (std::filesystem::path(models[i]).stem() != std::filesystem::path(models[0]).stem() ||
        extension_of(models[i]) == extension_of(models[i - 1])) {
      throw InputError("it holds {} meshes, such as '{}' and '{}'. Name one of them, unpacked if need be.",
                       models.size(), printable(models[0]), printable(models[i]));
    }
  }
  if (models.size() > 1) {
    feedback.warn(fmt::format("The model is there in {} formats, and '{}' was read.", models.size(),
                              printable(models[0])));
  }
  return models[0];
}

}  // namespace kigata
