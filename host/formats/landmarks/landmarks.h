// Named places on a body, and their file.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "host/geometry/mesh/mesh.h"
#include "kernels/core/vec3.h"

namespace kigata {

using Landmarks = std::map<std::string, Vec3d>;

/// From a JSON file of `{"version": 1, "landmarks": {NAME: [x, y, z]}}`, or from 3D Slicer's `.mrk.json`.
/// Slicer's points are turned into `space`, their model's, or into LPS if that is unknown. Throws InputError,
/// naming the file.
Landmarks read_landmarks(const std::filesystem::path& path, Space space = Space::unknown);
void write_landmarks(const Landmarks& landmarks, const std::filesystem::path& path);

}  // namespace kigata
