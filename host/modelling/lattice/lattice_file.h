// The `.lattice` format of docs/lattice-format.md.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "host/modelling/lattice/lattice.h"

namespace kigata {

bool is_lattice_file(const std::filesystem::path& path);

/// Rounds the points to a fine grid and numbers the vertices anew. The cage must be a manifold.
std::string encode_lattice(const Lattice& lattice);
Lattice decode_lattice(std::string_view bytes);

/// The bytes, and then their checksum.
std::string with_checksum(std::string_view bytes);

Lattice read_lattice(const std::filesystem::path& path);
void write_lattice(const Lattice& lattice, const std::filesystem::path& path);

}  // namespace kigata
