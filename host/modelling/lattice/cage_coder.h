// A cage's faces, points and tilts for a `.lattice` file. docs/lattice-format.md specifies what this does.
#pragma once

#include "host/geometry/cage/cage.h"
#include "host/modelling/lattice/range_coder.h"

namespace kigata {

inline constexpr size_t max_lattice_corners = 60'000'000;

/// Points are in units of `step`. Returns the cage as a reader will get it, without creases, and sets the
/// number that each vertex has there.
Cage encode_cage(const Cage& cage, double step, RangeCoder& coder, std::vector<uint32_t>& numbers);

/// It may be no manifold.
Cage decode_cage(double step, RangeCoder& coder);

}  // namespace kigata
