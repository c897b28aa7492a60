// Scanning apps export a mesh among its materials, textures and notes, in a folder or an archive. So does a
// hospital export a CT. This tells the two apart, and picks out the mesh.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"

namespace kigata {

/// The files of a folder or archive that holds a 3D model and no volume; null for any other path. An archive
/// is unpacked only once a model's name has been seen in it, so a CT's is not unpacked twice.
std::shared_ptr<const Folder> open_mesh_bundle(const std::filesystem::path& path);

/// The name of the bundle's mesh. Of one model in several formats it takes the richest, with a warning.
/// Throws InputError if there are several models, or only one in a format that is not read.
std::string mesh_in_bundle(const Folder& bundle, Feedback& feedback);

}  // namespace kigata
