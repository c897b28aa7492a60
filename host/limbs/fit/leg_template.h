#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "host/base/feedback/feedback.h"
#include "host/limbs/scan/stance.h"

namespace kigata {

using Landmarks = std::map<std::string, Vec3d>;

/// A JSON file of `{"version": 1, "landmarks": {NAME: [x, y, z]}}`.
Landmarks read_landmarks(const std::filesystem::path& path);
void write_landmarks(const Landmarks& landmarks, const std::filesystem::path& path);

/// A standing lower body in the body's frame, with its legs apart.
struct LegTemplate {
  Mesh mesh;                                  ///< Its two parts are the left and the right half.
  std::map<std::string, uint32_t> landmarks;  ///< Each is a vertex.
  Stance stance;
};

/// A mesh, with its landmarks in a .json of the same name if there is one.
LegTemplate read_template(const std::filesystem::path& path, const Backend& backend, Feedback& feedback);

std::filesystem::path default_template();

/// With parts named "left" and "right": its own, or else those on either side of x = 0.
Mesh in_halves(const Mesh& mesh);

/// For each vertex, 0 on the left and 1 on the right.
std::vector<uint8_t> sides_of(const Mesh& halves);

}  // namespace kigata
