// Reflection and registration. The shape is reflected in any plane, and that image is aligned with the shape.
// The two steps together reverse handedness and take the shape on to itself. Its inverse fits equally well,
// so where the best fit is unique it is its own inverse, and therefore a reflection: the one that is wanted.
// A pose that is something else, as a propeller has, is replaced by the nearest reflection and then fits
// badly.
#include "host/methods/align/symmetry.h"

#include <algorithm>
#include <cmath>

#include "host/methods/align/settle.h"

namespace kigata {
namespace {

Vec3d with_x_reversed(Vec3d v) { return {-v.x, v.y, v.z}; }

OrientedPoints image_in_x(const OrientedPoints& shape) {
  OrientedPoints image{shape.points.clone(), shape.normals.clone(), shape.spacing};
  for (float& x : image.points.x) x = -x;
  for (float& x : image.normals.x) x = -x;
  return image;
}

/// The pose that takes the image in x to the image in `plane`.
Similarity pose_of_plane(const Plane& plane) {
  const Vec3d n = plane.normal;
  return {{with_x_reversed(Vec3d{1, 0, 0} - n * (2 * n.x)), with_x_reversed(Vec3d{0, 1, 0} - n * (2 * n.y)),
           with_x_reversed(Vec3d{0, 0, 1} - n * (2 * n.z))},
          1,
          n * (2 * plane.height)};
}

/// The plane whose reflection is nearest to reversing x and then applying `pose`. Its normal is the direction
/// that is most nearly reversed, and it halves the way from `centre` to where that goes.
Plane plane_of_pose(const Similarity& pose, Vec3d centre) {
  const auto entry = [&](size_t row, size_t column) {
    return with_x_reversed(pose.rotation[row])[static_cast<int>(column)];
  };
  SmallMatrix symmetric{};
  for (size_t row = 0; row < 3; ++row) {
    for (size_t column = 0; column < 3; ++column)
      symmetric[row][column] = entry(row, column) + entry(column, row);
  }
  const SmallVector least = eigen_pairs(symmetric, 3).vectors[0];
  Vec3d normal{least[0], least[1], least[2]};
  if (largest(normal) < largest(-normal)) normal = -normal;
  return {normal, dot(normal, centre + pose(with_x_reversed(centre))) / 2};
}

/// Real faces and skulls are within 1 to 2% of their radius of their images, over most of their area. A foot
/// comes as near over a third of its area, so a share as small as that must match far more closely.
bool is_symmetric(double overlap, double rms_in_radii) {
  return (overlap >= 0.5 && rms_in_radii <= 0.035) || (overlap >= 0.25 && rms_in_radii <= 0.004);
}

}  // namespace

Symmetry find_symmetry(const Mesh& shape, const Backend& backend) {
  FixedSurface fixed(shape, usual_sample_count, backend);
  const OrientedPoints image = image_in_x(fixed.samples());
  const PrincipalAxes principal = fixed.samples().principal_axes();
  const auto as_reflection = [&](const Similarity& pose) {
    return pose_of_plane(plane_of_pose(pose, principal.centre));
  };

  // A whole shape's plane is square to one of its principal axes. The search serves where it is not whole.
  std::vector<Similarity> starts;
  starts.reserve(principal.axes.size());
  for (const Vec3d axis : principal.axes)
    starts.push_back(pose_of_plane({axis, dot(axis, principal.centre)}));
  const PoseSearchOptions search{.most_poses = 16, .effort = 2};
  for (const Similarity& pose : promising_poses(search_poses(image, fixed.samples(), search, backend)))
    starts.push_back(as_reflection(pose));

  const Settler settler(image, fixed);
  std::vector<PoseFit> fits = settler.refined(starts);
  for (PoseFit& fit : fits) fit.pose = as_reflection(fit.pose);
  fits = settler.ranked(fits);
  PoseFit best = settler.polished(fits[0]);
  best.pose = as_reflection(best.pose);
  best = settler.polished(best, 0);

  const auto absolute_plane = [&](const Similarity& pose) {
    const Plane plane = plane_of_pose(pose, principal.centre);
    return Plane{plane.normal, plane.height + dot(plane.normal, shape.origin)};
  };
  Symmetry found{absolute_plane(best.pose), best.cutoff, best.overlap, best.rms,
                 is_symmetric(best.overlap, best.rms / settler.radius())};
  if (const std::optional<Similarity> rival = settler.rival(fits)) found.rival = absolute_plane(*rival);
  return found;
}

}  // namespace kigata
