// A vertex keeps its limb coordinates: how far it is from one joint to the next, its direction from the
// middle of its section, and its share of the radius there. Feet and hips have coordinates of their own,
// blended in.
#include "host/limbs/fit/pose.h"

#include "host/base/values/blend.h"
#include "kernels/core/parallel.h"

namespace kigata::limbs {
namespace {

/// The heights over the template's sole, in millimetres, between which its foot gives way to its shank.
constexpr Interval ankle_blend{60, 143};
/// Likewise from the crotch, where its thighs give way to its hips.
constexpr Interval hip_blend{-40, 70};
/// How far the template is kept beyond what the scan shows: about one of its edges.
constexpr double spare = 25;

/// Keeps a point's direction from the centre, but for `twist` radians, and its share of the radius.
PlanePoint between_outlines(PlanePoint point, const Outline& from, const Outline& to, double twist) {
  const double reach = length(point - from.centre) + 1e-9;
  const PlanePoint direction = (point - from.centre) / reach;
  const PlanePoint twisted = direction * std::polar(1.0, twist);
  return to.centre + twisted * (reach * to.radius(twisted) / from.radius(direction));
}

/// An outline is round where the scan has a gap, but the back of a knee is flat, and that of a thigh
/// flattish. So a point in a gap behind the leg loses part of its height over the gap's chord: up to a third
/// at the knee.
PlanePoint flattened_behind(PlanePoint point, const Outline& outline, double above_knee) {
  const double half_angle = length(outline.gap);
  if (half_angle < 0.1) return point;
  const PlanePoint middle = outline.gap / half_angle;
  const PlanePoint ends = outline.point_towards(middle * std::polar(1.0, half_angle)) +
                          outline.point_towards(middle * std::polar(1.0, -half_angle));
  const double height = std::max(dot(point - ends / 2.0, middle), 0.0);
  const double share = 0.1 * smooth_step(above_knee, -110, -40) + 0.23 * robust_weight(above_knee, 100);
  return point - middle * (height * share * smooth_step(middle.imag(), 0.2, 0.6));
}

Interval edges_at(const Foot& foot, double share) {
  size_t i = 1;
  while (i + 1 < Foot::stations.size() && share > Foot::stations[i]) ++i;
  const double past =
      std::clamp((share - Foot::stations[i - 1]) / (Foot::stations[i] - Foot::stations[i - 1]), 0.0, 1.0);
  return {mix(foot.edges[i - 1].low, foot.edges[i].low, past),
          mix(foot.edges[i - 1].high, foot.edges[i].high, past)};
}

Vec3d between_feet(Vec3d point, const Foot& from, const Foot& to, bool matches_edges) {
  const Vec3d local = from.sole.local(point);
  Vec3d scaled = local * (to.length / from.length);
  if (matches_edges) {
    const Interval before = edges_at(from, local.x / from.length),
                   after = edges_at(to, local.x / from.length);
    scaled.y = mix(after.low, after.high, (local.y - before.low) / (before.high - before.low));
  }
  return to.sole.placed(in_plane(scaled), scaled.z);
}

/// How far a foot is turned from the front of its shank, in radians.
double toe_out(const Limb& leg) {
  return std::arg(in_plane(leg.axis.plane(0).local_direction(leg.foot->sole.x)) * PlanePoint(0, 1));
}

/// From one limb of the template to one of the patient.
class LimbPoser {
 public:
  LimbPoser(const LimbTemplate& model, const Limb& limb, const Anatomy& anatomy, bool matches_foot_edges)
      : from_(model.limbs[limb.name.is_leg() ? limb.name.side : 0]),
        to_(limb),
        fellow_(limb.name.is_leg() ? anatomy.fellow_of(limb) : nullptr),
        from_trunk_(model.trunk ? &*model.trunk : nullptr),
        to_trunk_(model.trunk && anatomy.trunk ? &*anatomy.trunk : nullptr),
        matches_foot_edges_(matches_foot_edges) {
    // Where its end or its root is a guess, the template must still cover all that was scanned.
    const double far =
        limb.far_end == FarEnd::extremity ? 0 : std::min(limb.far_joint_along(), limb.seen.low - 2 * spare);
    const double root = limb.is_root_seen
                            ? limb.root.value
                            : std::max(limb.root.value, std::min(limb.seen.high, limb.root.value + 60));
    const double fingertip =
        limb.fingertip ? limb.axis.along_of(*limb.fingertip) : far - hand_to_forearm_length.mean * limb.size;
    const double own_fingertip =
        from_.fingertip ? from_.fingertip->z : -hand_to_forearm_length.mean * from_.size;
    knots_ = {{{own_fingertip, std::min(fingertip, far - 1)},
               {0, far},
               {from_.axis.joint_along, limb.axis.joint_along},
               {from_.root.value, root}}};
  }

  Vec3d posed(Vec3d point) const {
    Vec3d place = on_shaft(point);
    if (to_.foot && point.z < ankle_blend.high)
      place = mix(between_feet(point, *from_.foot, *to_.foot, matches_foot_edges_), place,
                  smooth_step(point.z, ankle_blend.low, ankle_blend.high));
    if (to_trunk_ == nullptr) return place;
    const double crotch = from_trunk_->crotch.z, height = point.z * to_trunk_->crotch.z / crotch;
    const PlanePoint on_trunk = between_outlines(in_plane(point), from_trunk_->outlines.smoothed_at(point.z),
                                                 to_trunk_->outlines.smoothed_at(height), 0);
    return mix(place, Frame().placed(on_trunk, height),
               smooth_step(point.z - crotch, hip_blend.low, hip_blend.high));
  }

  /// Whether the scan may show the patient where this point of the template goes.
  bool is_wanted(Vec3d point) const {
    const double own = from_.axis.along_of(point), along = along_for(own);
    if (own > from_.root.value - 15 && to_.name.is_leg()) return to_trunk_ != nullptr;
    if (own < 20 && to_.name.is_leg()) return to_.foot.has_value();
    return along < to_.seen.high + spare && (along > to_.seen.low - spare || to_.foot);
  }

 private:
  double along_for(double own) const {
    size_t i = 1;
    while (i + 1 < knots_.size() && own > knots_[i].first) ++i;
    return mix(knots_[i - 1].second, knots_[i].second,
               (own - knots_[i - 1].first) / (knots_[i].first - knots_[i - 1].first));
  }

  Vec3d on_shaft(Vec3d point) const {
    const double own = from_.axis.along_of(point), along = along_for(own);
    // From near the root on, outlines run into the trunk, and the template goes on from the last good one.
    const double outlined = std::min({along, knots_.back().second - 25, to_.seen.high});
    const double own_outlined = std::min(own, own - (along - outlined) * from_.size / to_.size);
    const double twist =
        to_.foot ? (toe_out(to_) - toe_out(from_)) * (1 - smooth_step(own, 0, from_.axis.joint_along)) : 0;
    const Outline outline = to_.outlines.at(outlined);
    const Frame plane = to_.axis.plane(along);
    PlanePoint local = between_outlines(in_plane(from_.axis.plane(own).local(point)),
                                        from_.outlines.at(own_outlined), outline, twist);
    if (to_.name.is_leg() && to_.is_joint_seen())
      local = flattened_behind(local, outline, (along - to_.axis.joint_along) / to_.scale());
    return fellow_ == nullptr ? plane.placed(local) : clear_of_fellow(plane.placed(local), plane, outline);
  }

  /// Outlines of legs that touch overlap where neither was seen. The skin there lies on their common chord.
  Vec3d clear_of_fellow(Vec3d place, const Frame& plane, const Outline& outline) const {
    const Vec3d centre = plane.placed(outline.centre);
    const double along = fellow_->axis.along_of(centre);
    if (along < fellow_->seen.low || along > fellow_->seen.high + 2 * spare) return place;
    const Frame other_plane = fellow_->axis.plane(along);
    const Outline other = fellow_->outlines.at(std::min(along, fellow_->root.value - 25));
    const Vec3d across = flattened(other_plane.placed(other.centre) - centre, plane.z);
    const double distance = length(across) + 1e-9;
    const auto towards = [&](const Frame& frame, double sign) {
      const PlanePoint direction = in_plane(frame.local_direction(across * sign));
      return direction / (length(direction) + 1e-9);
    };
    const double own_radius = outline.radius(towards(plane, 1)),
                 other_radius = other.radius(towards(other_plane, -1));
    const double wall = (distance + own_radius - other_radius) / 2 - 0.5;
    const double beyond = dot(place - centre, across / distance) - wall;
    return beyond > 0 && wall > 0 ? place - across * (beyond / distance) : place;
  }

  const Limb &from_, &to_;
  const Limb* fellow_;
  const Trunk *from_trunk_, *to_trunk_;
  bool matches_foot_edges_;
  std::array<std::pair<double, double>, 4>
      knots_;  ///< Places along the template's limb, and along the patient's.
};

/// Poses those of the template's parts that have a poser, and keeps their triangles that have a wanted
/// corner.
PosedTemplate pose_parts(const LimbTemplate& model, std::span<const std::optional<LimbPoser>> posers) {
  std::vector<uint8_t> parts = part_of_each_vertex(model.mesh);
  Mesh mesh = share(model.mesh);
  mesh.points = model.mesh.points.clone();
  std::vector<uint8_t> is_wanted(parts.size());
  parallel_for_heavy(parts.size(), [&](size_t i) {
    // A vertex on the seam goes with whichever half is there.
    const std::optional<LimbPoser>& poser = posers[parts[i]] ? posers[parts[i]] : posers[1 - parts[i]];
    mesh.points.set(i, poser->posed(model.mesh.position(i)).as<float>());
    is_wanted[i] = poser->is_wanted(model.mesh.position(i)) ? 1 : 0;
  });
  std::vector<uint32_t> kept;
  for (size_t part = 0; part < posers.size(); ++part) {
    for (uint32_t i = mesh.parts[part].first_triangle; posers[part] && i < mesh.end_of_part(part); ++i) {
      if (std::ranges::any_of(std::span(&mesh.corners[size_t{3} * i], 3),
                              [&](uint32_t vertex) { return is_wanted[vertex] == 1; }))
        kept.push_back(i);
    }
  }
  PosedTemplate posed{keep_triangles(mesh, kept), {}};
  for (const auto& [name, vertex] : model.landmarks) {
    for (uint32_t i = 0; is_wanted[vertex] == 1 && posers[parts[vertex]] && i < posed.mesh.points.size();
         ++i) {
      if (posed.mesh.points[i] == mesh.points[vertex]) posed.landmarks.emplace(name, i);
    }
  }
  return posed;
}

}  // namespace

PosedTemplate pose_template(const LimbTemplate& model, const Anatomy& anatomy,
                            std::span<const Limb* const> limbs, bool matches_foot_edges) {
  // Legs that hang from one trunk are one mesh. Any other limb is a mesh of its own.
  std::vector<std::array<std::optional<LimbPoser>, 2>> groups;
  for (const Limb* const limb : limbs) {
    if (groups.empty() || !limb->name.is_leg() || !anatomy.trunk) groups.emplace_back();
    groups.back()[limb->name.is_leg() ? limb->name.side : 0].emplace(model, *limb, anatomy,
                                                                     matches_foot_edges);
  }
  PosedTemplate all;
  std::vector<Mesh> meshes;
  uint32_t vertices = 0;
  for (const auto& posers : groups) {
    PosedTemplate posed = pose_parts(model, std::span(posers).first(model.limbs.size()));
    for (const auto& [name, vertex] : posed.landmarks) all.landmarks[name] = vertices + vertex;
    vertices += static_cast<uint32_t>(posed.mesh.points.size());
    meshes.push_back(std::move(posed.mesh));
  }
  all.mesh = join(std::move(meshes));
  for (size_t i = 0; i < limbs.size(); ++i)
    all.mesh.parts.at(i).name =
        limbs[i]->name.is_leg() ? side_names[limbs[i]->name.side] : limbs[i]->name.key();
  return all;
}

}  // namespace kigata::limbs
