// The surface that a cloud of points was sampled from, estimated locally by moving least squares: Alexa et
// al., "Computing and Rendering Point Set Surfaces". It needs no normals, and no inside or outside.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// A quadratic height field fitted to the points within `radius` of `centre`, the nearer counting for more.
struct SurfacePatch {
  Vec3d centre{};
  double radius = 0;
  std::vector<uint32_t> points;

  std::array<Vec3d, 3> axes{};           ///< Two tangents and then the normal, which may face either way.
  std::array<double, 6> coefficients{};  ///< Of 1, u, v, u², uv and v², with all lengths in radii.
  double noise = 0;                      ///< The standard deviation of the points about the patch.

  /// Whether there are points close to `centre` and on all sides of it. If not, it is in a hole of the scan
  /// or beyond its border, and the patch is a guess there.
  bool is_surrounded = false;

  /// How far `place` is from the patch along its normal, and the gradient of that.
  double offset_of(Vec3d place) const;
  Vec3d gradient_at(Vec3d place) const;
};

/// Any number of threads may use one. The points must outlive it.
class CloudSurface {
 public:
  /// Throws InputError if the points are too few, or fill a volume or a line rather than a surface.
  explicit CloudSurface(const Points& points);
  CloudSurface(const CloudSurface&) = delete;
  CloudSurface& operator=(const CloudSurface&) = delete;
  ~CloudSurface();

  /// The least radius at which the typical neighbourhood looks like a sheet: about four times the points'
  /// spacing, or six times their noise if that is more. Smaller detail is smoothed away.
  double usual_radius() const { return usual_radius_; }

  /// The patch round a point of the cloud, at the usual radius or a greater one where points are sparse.
  /// Nothing for a stray point.
  std::optional<SurfacePatch> patch_round(uint32_t point) const;

  /// Nothing unless the points within `radius` form a sheet.
  std::optional<SurfacePatch> patch_at(Vec3d centre, double radius) const;

 private:
  class Tree;

  double find_usual_radius() const;

  const Points& points_;
  std::unique_ptr<const Tree> tree_;
  double usual_radius_;
};

}  // namespace kigata
