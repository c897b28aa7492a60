#pragma once

#include <filesystem>

namespace kigata::datasets {

/// Writes the default figure as an .obj of its two halves, open at the waist, and its landmarks as a .json.
void make_template(const std::filesystem::path& path);

}  // namespace kigata::datasets
