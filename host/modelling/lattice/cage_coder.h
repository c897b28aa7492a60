// Compresses a cage's faces, points and tilts for a `.lattice` file, as docs/lattice-format.md specifies.
#pragma once

#include "host/geometry/cage/cage.h"
#include "host/modelling/lattice/range_coder.h"

namespace kigata {

/// The most face corners in a file. It bounds the memory that a small damaged file can ask for.
inline constexpr size_t max_lattice_corners = 60'000'000;

/// Writes a manifold cage, with its points rounded to multiples of `step`. Returns the cage as a reader will
/// get it, without creases, and sets `numbers` to the number that each vertex has there. Throws InputError if
/// the cage is beyond the format's limits.
Cage encode_cage(const Cage& cage, double step, RangeCoder& coder, std::vector<uint32_t>& numbers);

/// Reads what `encode_cage` wrote with the same `step`. Throws InputError on damage that it notices. The
/// result need not be a manifold: the caller must check.
Cage decode_cage(double step, RangeCoder& coder);

}  // namespace kigata
