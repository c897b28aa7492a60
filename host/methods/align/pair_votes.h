// Guesses at poses from pairs of oriented points: Drost, Ulrich, Navab and Ilic, "Model Globally, Match
// Locally: Efficient and Robust 3D Object Recognition".
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "host/methods/align/oriented_points.h"
#include "host/methods/align/similarity.h"

namespace kigata {

/// The pairs of a surface's points, filed by a description that does not depend on the pose.
class PairTable {
 public:
  /// The points should be evenly spread, and no more than a few thousand. They must outlive the table.
  explicit PairTable(const OrientedPoints& points);

  /// Poses with the given scale that lay `other` on the table's surface, two from each of about
  /// `references` of its points. Many are wrong, and the right ones are good to about one spacing and ten
  /// degrees. `other` must have the table's spacing once it is scaled.
  std::vector<Similarity> guess_poses(const OrientedPoints& other, double scale, size_t references) const;

 private:
  struct Pair;

  std::vector<uint16_t> count_votes(std::vector<Pair> pairs) const;

  const OrientedPoints& points_;
  /// For each description, its pairs: the first point's index times 256, plus the bearing of the second.
  IndexLists pairs_;
};

}  // namespace kigata
