// No one feature marks a knee in everybody: fat hides the kneecap, swelling fills the hollow behind it, and a
// bend moves both. So each is a cue with its own spread, and Evidence weighs them. The features' depths and
// places were read off a few bodies and rounded; lengths are for the usual adult, and scale with the limb.
#include "host/limbs/anatomy/joint_cues.h"

#include "host/base/values/blend.h"

namespace kigata::limbs {
namespace {

constexpr PlanePoint to_front{0, -1}, to_back{0, 1};

/// A bulge or a hollow in a limb's silhouette or girth.
struct Feature {
  std::optional<PlanePoint> side;  ///< Of the silhouette; nothing for the mean radius.
  double half_length;              ///< It is measured against the chord between the places this far each way.
  double plain_depth;              ///< Positive for a bulge.
  Estimate offset;                 ///< From the joint, towards the trunk.
};

constexpr std::array<Feature, 5> knee_features{{
    {to_front, 45, 4.5, {-11, 14}},     // The kneecap, which curves most at its lower end.
    {to_front, 55, -5, {-62, 14}},      // The step under it, down to the shin.
    {to_back, 70, -8, {-3, 17}},        // The hollow behind the knee.
    {std::nullopt, 70, -4, {-42, 24}},  // The waist between the calf and the thigh.
    {std::nullopt, 90, 7, {-146, 26}},  // The calf.
}};

constexpr std::array<Feature, 3> elbow_features{{
    {to_front, 50, -5, {6, 16}},         // The crook of the arm.
    {std::nullopt, 55, -2.5, {18, 22}},  // The waist between the forearm and the biceps.
    {std::nullopt, 65, 3.5, {-50, 22}},  // The belly of the forearm.
}};

void add_feature(Evidence& evidence, const Limb& limb, const Feature& feature) {
  const double scale = limb.scale(), half = feature.half_length * scale;
  const auto strength = [&](double along) -> std::optional<double> {
    if (along - half < limb.seen.low || along + half > limb.seen.high) return std::nullopt;
    const auto radius = [&](double at) { return limb.outlines.smoothed_at(at).mean_radius; };
    const auto skin = [&](double at) { return limb.skin_at(at, *feature.side); };
    const double bulge = feature.side ? dot(skin(along) - (skin(along - half) + skin(along + half)) / 2,
                                            limb.axis.plane(along).direction(*feature.side))
                                      : radius(along) - (radius(along - half) + radius(along + half)) / 2;
    return bulge / (feature.plain_depth * scale);
  };
  evidence.add_feature(strength, {feature.offset.value * scale, feature.offset.spread * scale});
}

/// The shallower the bend, the further a bulge of muscle moves the meeting of the two segments' lines.
void add_bend(Evidence& evidence, const Limb& limb, const Trace& trace) {
  const std::optional<Corner> corner = bend_of(trace, limb.name.kind, limb.size);
  if (!corner) return;
  const bool is_leg = limb.name.is_leg();
  const double cotangent = 1 / std::tan(std::min(corner->degrees(), 90.0) * std::numbers::pi / 180);
  evidence.add({limb.axis.along_of(corner->place), (is_leg ? 10 : 6) + (is_leg ? 12 : 4) * cotangent});
}

}  // namespace

Estimate guess_size(LimbKind kind, const Trace& trace, const std::optional<Foot>& foot) {
  const auto by = [](double length, Ratio ratio) {
    return Estimate{length / ratio.mean, length / ratio.mean * ratio.spread};
  };
  // Thickness says little of length in a patient, so it only nudges the usual size.
  const auto by_girth = [&](double radius, Ratio ratio, double usual) {
    return Estimate{std::sqrt(by(2 * std::numbers::pi * radius, ratio).value * usual), usual * ratio.spread};
  };
  if (foot) return by(foot->length, foot_length_to_knee_height);
  if (kind == LimbKind::arm) {
    return trace.has_hand()
               ? by(trace.lower.along(trace.stations[trace.narrowest].centre) + *trace.tip - 12,
                    hand_to_forearm_length)
               : by_girth(trace.ankle_radius(), wrist_girth_to_forearm_length, usual_forearm_length);
  }
  const auto lower = std::span(trace.stations).first(std::min<size_t>(trace.stations.size(), 28));
  return by_girth(std::min(std::ranges::max(lower, {}, &Station::radius).radius, 65.0),
                  calf_girth_to_knee_height, usual_knee_height);
}

Evidence joint_evidence(const Limb& limb, const Trace& trace, Estimate size) {
  const bool is_leg = limb.name.is_leg();
  const double lower_length = limb.foot ? size.value - ankle_height_to_foot_length * limb.foot->length
                                        : size.value * (is_leg ? shank_to_knee_height : 1);
  Evidence evidence;
  const double belly = limb.outlines.at(std::min(0.55 * lower_length, limb.seen.high)).mean_radius;
  if (limb.far_end == FarEnd::extremity) {
    evidence.add({lower_length, size.spread});
  } else if (trace.ankle_radius() < 0.75 * belly && trace.ankle_radius() < (is_leg ? 48 : 36) &&
             limb.far_end == FarEnd::unseen) {
    // So narrow a place is the ankle or the wrist, or a little way above it.
    evidence.add({limb.axis.along_of(trace.stations[trace.narrowest].centre) + 0.85 * lower_length,
                  1.1 * size.spread});
  } else {
    // The limb may have been cut off, or the scan begun, anywhere.
    evidence.add({0.5 * lower_length, 0.6 * lower_length});
  }
  // A sharp bend makes every feature plain, and moves them all.
  if (limb.axis.bend_degrees() < 50) {
    for (const Feature& feature : is_leg ? std::span<const Feature>(knee_features) : elbow_features)
      add_feature(evidence, limb, feature);
  }
  add_bend(evidence, limb, trace);
  return evidence;
}

void find_armpit(Limb& arm, const CloudIndex& scan) {
  const double expected = armpit_to_forearm_length.mean * arm.size;
  const Estimate by_proportion{arm.axis.joint_along + expected, expected * armpit_to_forearm_length.spread};
  // The trunk is there if much lies round the shoulder that is not the arm.
  const double radius = arm.outlines.smoothed_at(by_proportion.value - 50).mean_radius;
  double beside = 0;
  scan.for_each_in_cylinder(
      arm.axis.plane(by_proportion.value), radius + 130, {-30, 90}, [&](const ScanPoint&, Vec3d local) {
        beside += length(in_plane(local)) > radius + 50 ? squared(scan.cloud().spacing) : 0;
      });
  arm.is_root_seen = beside > squared(130);

  Evidence evidence;
  evidence.add(by_proportion);
  // The arm's outline opens where it joins the trunk.
  const auto coverage = [&](double along) { return arm.outlines.smoothed_at(along).coverage; };
  if (arm.is_root_seen)
    evidence.add_feature([&](double along) { return (coverage(along - 20) - coverage(along + 20)) / 0.25; },
                         {0, 12});
  arm.root = evidence.estimate();
}

}  // namespace kigata::limbs
