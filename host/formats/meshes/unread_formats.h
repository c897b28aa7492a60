// Formats that scanning apps export and Kigata does not read. Each is refused by name, with what to export
// instead.
#pragma once

#include <filesystem>

#include "host/base/feedback/errors.h"

namespace kigata {

/// By the extension: USDZ and its kin, FBX, COLLADA, text glTF, E57 and LAS.
bool is_unread_mesh_format(const std::filesystem::path& path);

/// The refusal for such a file.
InputError unread_mesh_format(const std::filesystem::path& path);

}  // namespace kigata
