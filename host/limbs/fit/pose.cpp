#include "host/limbs/fit/pose.h"

#include "host/limbs/scan/blend.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Keeps a point's direction from the centre, but for `twist`, and its share of the radius.
Ground between_rings(Ground point, const Ring& from, const Ring& to, double twist) {
  const double reach = length(point - from.centre) + 1e-9;
  const Ground way = (point - from.centre) / reach;
  const Ground turned = way * std::polar(1.0, twist);
  return to.centre + turned * (reach * to.radius(turned) / from.radius(way));
}

std::array<double, 2> edges_at(const Foot& foot, double share) {
  size_t i = 1;
  while (i + 1 < Foot::stations.size() && share > Foot::stations[i]) ++i;
  const double past =
      std::clamp((share - Foot::stations[i - 1]) / (Foot::stations[i] - Foot::stations[i - 1]), 0.0, 1.0);
  return {mix(foot.edges[i - 1][0], foot.edges[i][0], past),
          mix(foot.edges[i - 1][1], foot.edges[i][1], past)};
}

class Poser {
 public:
  Poser(const Stance& model, const Stance& scanned, bool matches_foot_edges)
      : model_(model),
        scanned_(scanned),
        model_fork_(model.fork.value_or(0)),
        fork_(expected_fork(model, scanned)),
        matches_foot_edges_(matches_foot_edges) {}

  Vec3d posed(Vec3d point, size_t side) const {
    const double height = height_for(point.z, side);
    Ground place = on_leg(point, side, height);
    if (point.z < 1.3 * ankle_top)
      place = mix(on_foot(ground_of(point), side), place,
                  smooth_step(point.z, 0.55 * ankle_top, 1.3 * ankle_top));
    if (scanned_.fork && point.z > model_fork_ - 40) {
      place =
          mix(place, between_rings(ground_of(point), model_.trunk.at(point.z), scanned_.trunk.at(height), 0),
              smooth_step(point.z, model_fork_ - 40, model_fork_ + 70));
    }
    return {place.real(), place.imag(), height};
  }

 private:
  double foot_scale(size_t side) const { return scanned_.feet[side].length / model_.feet[side].length; }

  double height_for(double height, size_t side) const {
    const double ankle = ankle_top * foot_scale(side);
    if (height < ankle_top) return height * foot_scale(side);
    return height < model_fork_ ? mix(ankle, fork_, (height - ankle_top) / (model_fork_ - ankle_top))
                                : height * fork_ / model_fork_;
  }

  Ground on_foot(Ground point, size_t side) const {
    const Ground local = model_.feet[side].local(point);
    Ground scaled = local * foot_scale(side);
    if (matches_foot_edges_) {
      const double share = local.real() / model_.feet[side].length;
      const auto [low, high] = edges_at(model_.feet[side], share);
      const auto [new_low, new_high] = edges_at(scanned_.feet[side], share);
      scaled.imag(mix(new_low, new_high, (local.imag() - low) / (high - low)));
    }
    return scanned_.feet[side].placed(scaled);
  }

  /// Above what was scanned of a leg, the template goes on from the last outline.
  Ground on_leg(Vec3d point, size_t side, double height) const {
    const double highest = std::min(fork_ - 25, scanned_.top - 30);
    const double ring_height = std::min(height, highest);
    const double model_height = point.z - (height - ring_height) * model_fork_ / fork_;
    const double twist = std::arg(scanned_.feet[side].axis / model_.feet[side].axis) *
                         (1 - smooth_step(point.z, ankle_top, 0.7 * model_fork_));
    Ground place = between_rings(ground_of(point), model_.legs[side].at(model_height),
                                 scanned_.legs[side].at(ring_height), twist);

    // Outlines of legs that touch overlap where neither was seen.
    const double middle = midline_at(scanned_.legs, ring_height);
    place.real(side == 0 ? std::max(place.real(), middle + 0.5) : std::min(place.real(), middle - 0.5));
    return place;
  }

  const Stance& model_;
  const Stance& scanned_;
  double model_fork_, fork_;
  bool matches_foot_edges_;
};

}  // namespace

double expected_fork(const Stance& model, const Stance& scanned) {
  return scanned.fork.value_or(std::max(
      model.fork.value_or(0) * (scanned.feet[0].length + scanned.feet[1].length) / (2 * model.feet[0].length),
      scanned.top - 20));
}

Mesh pose_template(const LegTemplate& model, const Stance& scanned, bool matches_foot_edges) {
  const Poser poser(model.stance, scanned, matches_foot_edges);
  const std::vector<uint8_t> sides = sides_of(model.mesh);
  Mesh mesh = share(model.mesh);
  mesh.points = Points::with_size(sides.size());
  parallel_for(sides.size(), [&](size_t i) {
    mesh.points.set(i, poser.posed(model.mesh.position(i), sides[i]).as<float>());
  });
  return mesh;
}

}  // namespace kigata
