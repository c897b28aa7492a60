#pragma once

#include <optional>
#include <string>

#include "host/geometry/mesh/point_search.h"
#include "host/geometry/section/sections.h"
#include "host/limbs/fit/fitted_body.h"

namespace kigata {

/// One turn of a tape round the fitted body.
struct Turn {
  SectionLoop loop;
  std::string doubt;  ///< Why it was not measured; empty if it was.

  std::optional<double> girth() const { return doubt.empty() ? std::optional(loop.girth) : std::nullopt; }
  std::optional<double> area() const {
    return doubt.empty() ? std::optional(std::abs(loop.area)) : std::nullopt;
  }
};

/// Measures the fitted mesh, but only where the scan bears it out. A part is 0 for the left half, 1 for the
/// right and `trunk` for both.
class Tape {
 public:
  static constexpr size_t trunk = 2;

  explicit Tape(const FittedBody& body);

  const Mesh& mesh(size_t part) const { return parts_[part]; }

  std::vector<Turn> level_turns(size_t part, std::span<const double> heights) const;
  Turn level_turn(size_t part, double height) const { return level_turns(part, std::array{height})[0]; }

  /// Round a foot, whose sole need not have been seen.
  Turn foot_turn(size_t side, Vec3d through, Vec3d normal) const;

  /// From the first height to each, in millilitres.
  std::vector<double> volumes(size_t side, std::span<const double> heights) const;

  /// For each vertex, how far the scan's surface is; nothing where it has no points.
  std::vector<std::optional<float>> residuals(const Points& points) const;

 private:
  Turn judged(SectionLoop loop, double least_coverage) const;

  const FittedBody& body_;
  std::array<Mesh, 3> parts_;
  PointSearch scan_;
  float reach_;
};

}  // namespace kigata
