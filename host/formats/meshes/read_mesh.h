// The way in for every mesh and cloud of points: tells the format by the name, and hands it to that reader.
#pragma once

#include <filesystem>
#include <optional>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Whether the path is a file whose extension is that of a mesh or point format that can be read.
bool is_mesh_input(const std::filesystem::path& path);

/// Reads such a file, or the one in a folder or archive. The points are in the file's own units, which are
/// `unit_mm` long. Throws NamedInputError with the cause.
Mesh read_mesh(const std::filesystem::path& path, Feedback& feedback);

/// Like `read_mesh`, but gives nothing for what may be a volume.
std::optional<Mesh> read_if_mesh(const std::filesystem::path& path, Feedback& feedback);

}  // namespace kigata
