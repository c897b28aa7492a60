// What a file's name alone says of whether it is an input of a batch.
#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <string>

#include "host/base/files/input_file.h"
#include "host/base/text/text.h"
#include "host/formats/meshes/read_mesh.h"

namespace kigata {

/// Such a file may be points, a list of inputs, or neither.
inline bool is_table(const std::filesystem::path& path) {
  return std::ranges::count(std::array{".csv", ".tsv", ".txt"}, extension_of(path)) > 0;
}

/// Whether the name is that of a volume, a mesh, a lattice or an archive, each of which is one input.
inline bool has_known_ending(const std::filesystem::path& path) {
  constexpr std::array endings{".nii",    ".nii.gz",  ".hdr",     ".hdr.gz", ".nrrd", ".nhdr",   ".mha",
                               ".mhd",    ".vdb",     ".lattice", ".zip",    ".tar",  ".tar.gz", ".tgz",
                               ".tar.xz", ".tar.bz2", ".tar.zst", ".7z",     ".vti",  ".mgh",    ".mgz"};
  const std::string name = lower_case(path.filename().string());
  return (is_mesh_input(path) && !is_table(path)) ||
         std::ranges::any_of(endings, [&](const char* ending) { return name.ends_with(ending); });
}

}  // namespace kigata
