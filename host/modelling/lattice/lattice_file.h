// Reads and writes the `.lattice` format, which docs/lattice-format.md specifies.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "host/modelling/lattice/lattice.h"

namespace kigata {

/// Judges by the extension alone.
bool is_lattice_file(const std::filesystem::path& path);

/// The bytes of a lattice's file. Points are rounded to a grid, usually of about a 16,000th of the diagonal
/// or finer, and vertices are numbered anew. The cage must be a manifold.
std::string encode_lattice(const Lattice& lattice);

/// The lattice that a file's bytes hold, which is always a manifold. Throws InputError if they are damaged,
/// of a newer version, or no lattice.
Lattice decode_lattice(std::string_view bytes);

/// Returns `bytes` followed by their CRC-32, as a file ends.
std::string with_checksum(std::string_view bytes);

/// Reads and decodes a file. An InputError names it.
Lattice read_lattice(const std::filesystem::path& path);

/// Encodes and writes a file, which appears whole or not at all.
void write_lattice(const Lattice& lattice, const std::filesystem::path& path);

}  // namespace kigata
