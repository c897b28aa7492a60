// A network of smooth patches as a STEP file, which CAD programs open as solids with exact faces.
#pragma once

#include <filesystem>

#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// Whether the name ends in .step or .stp.
bool is_step_output(const std::filesystem::path& path);

/// ISO 10303-214 in millimetres, with one B-spline face a patch: a solid for each closed shell with its
/// cavities, and a sheet for each open one. Each face aims to lie within `tolerance` millimetres of its
/// patch. Returns the greatest distance that was found, which may be more.
double write_step(const PatchNetwork& network, double tolerance, const std::filesystem::path& path);

}  // namespace kigata
