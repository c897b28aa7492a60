// Small files in each format, and the parsers that we wrote for them. The tests and the fuzzers share both.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/volume/volume.h"

namespace kigata::test {

struct Sample {
  std::string parser;  ///< The name that the functions below take, such as "ply".
  std::string bytes;
};

/// Each holds the corners of a pyramid with a 2 x 2 base and a height of 3, and its faces if the format has
/// any.
std::vector<Sample> mesh_samples();

/// Each holds 3 x 2 x 2 voxels with the values 0 to 11, 1, 2 and 3 mm apart, the first at (10, 20, 30).
std::vector<Sample> volume_samples();

/// All of those, and input for the parts of the DICOM reader that are ours.
std::vector<Sample> all_samples();

/// Runs the named mesh parser, which throws InputError if it refuses the bytes.
Mesh parse_mesh(std::string_view parser, std::string_view bytes);

/// The same for a volume. Any data file that the header names has the same bytes as the header.
VolumePtr parse_volume(std::string_view parser, std::string_view bytes);

/// Parses `bytes` and uses the result, as the program would. Returns false if they are refused with an
/// InputError, which is the only way to fail that is no bug.
bool parse_and_use(std::string_view parser, std::string_view bytes);

}  // namespace kigata::test
