// Lays one surface on another, from any pose and with partial overlap, and says how far to trust the result.
#pragma once

#include <optional>

#include "host/geometry/mesh/mesh.h"
#include "host/methods/align/oriented_points.h"
#include "host/methods/align/similarity.h"
#include "host/methods/align/stability.h"

namespace kigata {

/// Poses here are between absolute positions: they take in the meshes' origins.
struct AlignOptions {
  bool with_scale = false;
  /// A pose to try first. It is kept if no other fits better.
  std::optional<Similarity> start;

  enum class Work : uint8_t { search, refine_start, measure_start };
  Work work = Work::search;
};

struct Alignment {
  Similarity pose;  ///< From moving to fixed.

  // Lengths are in the fixed surface's millimetres.
  double cutoff = 0;  ///< Parts that are further apart than this count as outside the overlap.
  double rms = 0;     ///< The distance between the surfaces within the overlap.
  double moving_overlap = 0, fixed_overlap = 0;  ///< Its share of each one's area.

  /// False if the surfaces agree closely over too small an area for the pose to be more than a guess.
  bool is_close = false;
  std::optional<Similarity> rival;  ///< A quite different pose that fits about as well.
  std::optional<Slip> slip;         ///< A motion that the overlap hardly resists, in fixed coordinates.
};

/// Each may be a mesh or a cloud, in millimetres. Throws InputError if one has no surface to speak of.
Alignment align_surfaces(const Mesh& moving, const Mesh& fixed, const AlignOptions& options,
                         const Backend& backend);

/// The same, by only what `moving` has in a box of absolute positions. The overlap is then a share of that
/// region. Where it fits in several places, that of the whole is taken. Throws InputError if it is empty.
Alignment align_by_region(const Mesh& moving, const Box& region, const Mesh& fixed, AlignOptions options,
                          const Backend& backend);

/// The distance from each vertex of `shape` to the surface of `other`. Each may be a mesh or a cloud.
HostBuffer<float> vertex_distances(const Mesh& shape, const Mesh& other, const Backend& backend);

}  // namespace kigata
