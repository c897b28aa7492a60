#pragma once

#include <filesystem>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Whether the name has the extension of a mesh or point format.
bool is_mesh_input(const std::filesystem::path& path);

/// In the file's own units.
Mesh read_mesh(const std::filesystem::path& path, Feedback& feedback);

}  // namespace kigata
