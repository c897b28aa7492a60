#pragma once

#include <filesystem>

#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// Whether the name ends in .step or .stp.
bool is_step_output(const std::filesystem::path& path);

/// ISO 10303-214 in millimetres, with one B-spline face a patch: a solid for each closed shell with its
/// cavities, and a sheet for each open one. Returns the greatest distance found between a face and its patch.
double write_step(const PatchNetwork& network, double tolerance, const std::filesystem::path& path);

}  // namespace kigata
