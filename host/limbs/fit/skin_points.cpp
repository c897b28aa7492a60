#include "host/limbs/fit/skin_points.h"

#include "host/base/values/blend.h"
#include "host/geometry/mesh/point_search.h"

namespace kigata::limbs {
namespace {

/// How far from an outline the skin may be, in millimetres: along a limb, and where outlines are only rough.
constexpr double shaft_tolerance = 10, rough_tolerance = 45;

bool is_on_foot(Vec3d point, const Foot& foot) {
  const Vec3d local = foot.sole.local(point);
  return Box{{-20, -0.33 * foot.length, -12}, {foot.length + 20, 0.33 * foot.length, 0.6 * foot.length}}
      .contains(local);
}

/// Zero if the point is not on the limb.
double tolerance_on(const Limb& limb, Vec3d point, double noise) {
  if (limb.foot && is_on_foot(point, *limb.foot)) return INFINITY;
  const double along = limb.axis.along_of(point);
  if (along < limb.seen.low - 20 || along > std::min(limb.seen.high + 20, limb.root.value + 80)) return 0;
  const Outline outline = limb.outlines.at(along);
  const double gap = outline.gap_to(in_plane(limb.axis.plane(along).local(point)));
  const bool is_rough = along > limb.root.value - 40 || along < 25 ||
                        (limb.axis.bend_degrees() > 30 && std::abs(along - limb.axis.joint_along) < 90);
  const double tolerance = is_rough ? rough_tolerance : shaft_tolerance + 3 * noise + 4 * outline.misfit;
  // Nothing but skin is inside an outline, as in the depth of a fold.
  return gap < tolerance + 4 ? tolerance : 0;
}

Box box_round(const Anatomy& anatomy, std::span<const Limb* const> limbs) {
  Box box;
  for (const Limb* const limb : limbs) {
    for (const double along : {limb->seen.low - 100, limb->axis.joint_along, limb->seen.high})
      box = box.with(limb->axis.place(std::min(along, limb->seen.high)));
    if (limb->foot) box = box.with(limb->foot->sole.placed(limb->foot->length));
  }
  if (anatomy.trunk) box = box.with(Vec3d{0, 0, anatomy.trunk->outlines.last() - 150});
  return {box.low - Vec3d{200, 200, 150}, box.high + Vec3d{200, 200, 150}};
}

}  // namespace

Cloud skin_points(const Mesh& scan, const Anatomy& anatomy, std::span<const Limb* const> limbs,
                  const Backend& backend) {
  const double noise = anatomy.scan.cloud().noise;
  const Trunk* const trunk = anatomy.trunk && limbs[0]->name.is_leg() ? &*anatomy.trunk : nullptr;
  const auto tolerance_at = [&](Vec3d point) -> float {
    const auto is_in = [&](const Plane& flat) {
      return std::abs(dot(flat.normal, point) - flat.height) < 2.5 * noise + 1;
    };
    if (std::ranges::any_of(anatomy.flats, is_in)) return 0;
    if (trunk != nullptr && point.z > trunk->crotch.z - 20)
      return point.z < trunk->outlines.last() &&
                     trunk->outlines.at(point.z).gap_to(in_plane(point)) < rough_tolerance
                 ? INFINITY
                 : 0;
    double tolerance = 0;
    for (size_t i = 0; i < limbs.size() && tolerance == 0; ++i)
      tolerance = tolerance_on(*limbs[i], point, noise);
    return static_cast<float>(tolerance);
  };
  Cloud cloud = cloud_within(scan, anatomy.frame, box_round(anatomy, limbs), tolerance_at, backend);
  cloud.noise = noise;

  // A point's nearest neighbours do not lie in a plane if the noise is as large as the gaps between them.
  if (noise > 0.4 * cloud.spacing) {
    const HostBuffer<Neighbour> nearest =
        PointSearch(backend, anatomy.scan.cloud().positions()).nearest(cloud.positions());
    for (size_t i = 0; i < nearest.size(); ++i)
      cloud.points[i].normal = anatomy.scan.cloud().points.at(nearest[i].index).normal;
    cloud.has_signed_normals = false;
  }
  if (!cloud.has_signed_normals) return cloud;

  // A file's normals may point inwards, or both ways.
  std::array<size_t, 2> facing{};
  const Limb& limb = *limbs[0];
  for (const ScanPoint& point : cloud.thinned(5000).points) {
    const double along = limb.axis.along_of(point.at());
    if (along > 40 && point.tolerance < rough_tolerance && tolerance_on(limb, point.at(), noise) > 0)
      ++facing[dot(point.at() - limb.centre_at(along), point.normal.as<double>()) > 0 ? 0 : 1];
  }
  cloud.has_signed_normals = std::ranges::max(facing) > 5 * std::ranges::min(facing);
  for (ScanPoint& point : cloud.points) point.normal = facing[1] > facing[0] ? -point.normal : point.normal;
  return cloud;
}

}  // namespace kigata::limbs
