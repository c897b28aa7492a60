// From the candidates of a pose search to one pose: which fits best in detail, whether another fits as well,
// and its last refinement. `align_surfaces` and `find_symmetry` share these steps.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "host/methods/align/icp.h"
#include "host/methods/align/pose_search.h"

namespace kigata {

/// A mesh or a cloud, ready for others to be laid on it. It and the back end must outlive this.
class FixedSurface {
 public:
  /// It takes about `count` samples. Throws InputError if the shape has no surface to speak of.
  FixedSurface(const Mesh& shape, size_t count, const Backend& backend);

  const OrientedPoints& samples() const { return samples_; }
  /// The samples as a target: quick, and good to a small share of their spacing.
  const Target& coarse() const { return *coarse_; }
  /// The triangles, or nearly all of a cloud's points. It is made on first use, to suit that `reach`.
  const Target& exact(double reach);

 private:
  const Mesh& shape_;
  const Backend& backend_;
  OrientedPoints samples_, dense_;
  std::unique_ptr<Target> coarse_, exact_;
};

/// Samples enough for any shape: about 3 mm apart on a skull, where a tangent plane is then within 0.05 mm of
/// the surface.
inline constexpr size_t usual_sample_count = 16'000;

/// Lays `moving` on `fixed` from several starts. Both must outlive it.
class Settler {
 public:
  /// With `scale`, which is a guess at it, the poses' scales may change too.
  Settler(const OrientedPoints& moving, FixedSurface& fixed, std::optional<double> scale = std::nullopt);

  /// The radius of the smaller surface, in the fixed one's units. Tolerances are shares of it.
  double radius() const { return radius_; }

  /// The cut-off from which ICP starts. The search's poses are nearer than this to where they will settle.
  double widest_cutoff() const;

  /// Refines a start that may be further off, as one from a person or from the scanner's table is.
  PoseFit drawn_in(const Similarity& start) const;

  /// Refines each start on the fixed surface's samples.
  std::vector<PoseFit> refined(std::span<const Similarity> starts) const;

  /// Measures the poses at the tightest cut-off that any has reached, and returns the best first. With
  /// `favours_first`, the first stays there unless another fits clearly better.
  std::vector<PoseFit> ranked(std::span<const PoseFit> fits, bool favours_first = false) const;

  /// The best of `ranked` that is far from the first and fits about as well, if there is one.
  std::optional<Similarity> rival(std::span<const PoseFit> ranked) const;

  /// Refines a fit on the exact surface, with more points. With no iterations, it only measures it there.
  PoseFit polished(const PoseFit& fit, int iterations = 30) const;

 private:
  IcpOptions icp_options(double first_cutoff, double least_cutoff, int iterations) const;
  OrientedPoints enough_for(size_t count) const;

  const OrientedPoints& moving_;
  FixedSurface& fixed_;
  std::optional<double> scale_;
  double radius_;
};

/// The poses that are good enough, beside the best, to be worth refining.
std::vector<Similarity> promising_poses(std::span<const CandidatePose> candidates);

}  // namespace kigata
