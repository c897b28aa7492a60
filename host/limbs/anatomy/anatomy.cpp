// Each leg first gathers evidence for its own knee. Then the legs, the crotch and the stature inform each
// other through people's proportions, each as one cue among several, so that no landmark carries the others
// with it when it is wrong.
#include "host/limbs/anatomy/anatomy.h"

#include "host/base/values/blend.h"
#include "host/limbs/anatomy/joint_cues.h"
#include "host/limbs/anatomy/pelvis.h"

namespace kigata::limbs {
namespace {

/// A limb while its knee or elbow is being sought.
struct Draft {
  Trace trace;
  Limb limb;
  Evidence joint;

  /// The length from the sole to the ankle, which turns a height over the sole into a distance along the leg.
  double ankle_height() const { return ankle_height_to_foot_length * limb.foot->length; }
};

/// In the body's frame, the left first. A limb by itself is the one that was asked for.
std::vector<std::pair<LimbName, Trace>> name_traces(const Sighting& sighting, LimbKind kind,
                                                    std::span<const LimbName> wanted, const Frame& body) {
  std::vector<Trace> traces = sighting.of(kind);
  for (Trace& trace : traces) trace.move_into(body);
  if (traces.size() == 1) return {{*std::ranges::find(wanted, kind, &LimbName::kind), traces[0]}};
  const size_t left = across_pair(traces[0], traces[1]).x > 0 ? 0 : 1;
  return {{{kind, 0}, traces[left]}, {{kind, 1}, traces[1 - left]}};
}

std::optional<Foot> foot_of(const Trace& trace, const Trace* other, const Anatomy& anatomy) {
  if (!trace.foot) return std::nullopt;
  const Frame sole = sole_plane(anatomy.scan, trace.footed());
  const bool is_on_floor =
      anatomy.floor != FloorSource::none && sole.origin.z < 35 && std::abs(sole.y.z) < 0.35;
  const std::optional<FootedShank> beside =
      other != nullptr && other->foot ? std::optional(other->footed()) : std::nullopt;
  const std::optional<Foot> foot =
      outline_foot(anatomy.scan, trace.footed(), is_on_floor ? Frame() : sole, beside ? &*beside : nullptr);
  return foot && !is_on_floor && foot->lacks_sole() ? std::nullopt : foot;
}

std::vector<Draft> draft_limbs(const std::vector<std::pair<LimbName, Trace>>& traces,
                               const Anatomy& anatomy) {
  const bool is_pair = traces.size() == 2;
  std::vector<std::optional<Foot>> feet;
  std::vector<Estimate> sizes;
  for (size_t i = 0; i < traces.size(); ++i) {
    const auto& [name, trace] = traces[i];
    feet.push_back(name.is_leg() ? foot_of(trace, is_pair ? &traces[1 - i].second : nullptr, anatomy)
                                 : std::nullopt);
    sizes.push_back(guess_size(name.kind, trace, feet[i]));
  }
  std::vector<Draft> drafts;
  for (size_t i = 0; i < traces.size(); ++i) {
    const auto& [name, trace] = traces[i];
    const Estimate size = is_pair && sizes[1 - i].spread < 0.7 * sizes[i].spread ? sizes[1 - i] : sizes[i];
    // A knee is turned out about half as far as its foot.
    const Vec3d own = feet[i] ? -feet[i]->sole.x : back_of(trace, name.kind);
    const Vec3d back = name.is_leg() && is_pair
                           ? (feet[i] ? own : Vec3d{}) + flattened(Vec3d{0, 1, 0}, trace.lower.direction)
                           : own;
    const Limb limb = draft_limb(name, trace, feet[i], size.value, back, anatomy.scan);
    drafts.push_back({trace, limb, joint_evidence(limb, trace, size)});
  }
  return drafts;
}

/// Two shanks or forearms are equally long. If one leg has no ankle to measure from, the knees are level
/// instead.
void share_between_fellows(std::span<Draft> pair, const Anatomy& anatomy) {
  const auto is_whole = [](const Draft& draft) { return draft.limb.far_end == FarEnd::extremity; };
  if (std::ranges::all_of(pair, is_whole)) {
    constexpr Estimate difference{0, 7};
    const Evidence of_left = pair[0].joint;
    pair[0].joint.add(pair[1].joint, difference);
    pair[1].joint.add(of_left, difference);
    return;
  }
  const size_t surer = is_whole(pair[0]) || (!is_whole(pair[1]) && pair[0].joint.estimate().spread <
                                                                       pair[1].joint.estimate().spread)
                           ? 0
                           : 1;
  const Axis &known = pair[surer].limb.axis, &other = pair[1 - surer].limb.axis;
  if (!pair[0].limb.name.is_leg() || degrees_between(known.lower, other.lower) > 35) return;
  const Estimate knee = pair[surer].joint.estimate();
  const Vec3d up = anatomy.stands ? Vec3d{0, 0, 1} : normalized(known.lower + other.lower);
  const double level = dot(known.place(knee.value) - other.place(0), up) / dot(other.lower, up);
  // A leg that ends above its knee has none to find, and the fold under its buttock would pass for one.
  if (level < 0) pair[1 - surer].joint = {};
  constexpr double hips_tilt = 8;
  pair[1 - surer].joint.add({level, std::hypot(knee.spread, hips_tilt)});
}

Estimate times(double length, Ratio ratio) {
  return {length * ratio.mean, length * ratio.mean * ratio.spread};
}
Estimate over(double length, Ratio ratio) {
  return {length / ratio.mean, length / ratio.mean * ratio.spread};
}

/// From the knee to the crotch, by proportion.
Estimate expected_root(const Limb& leg) {
  const Estimate crotch = times(leg.size, crotch_to_knee_height);
  const double of_guessed_size = leg.foot ? 0 : calf_girth_to_knee_height.spread * (crotch.value - leg.size);
  return {leg.axis.joint_along + crotch.value - leg.size,
          length(Vec3d{crotch.spread, of_guessed_size, 1.5 * leg.joint_spread})};
}

/// Lets the crotch and the stature speak to the knees. Returns the stature, if it is seen.
std::optional<double> inform_knees(std::span<Draft> pair, const Anatomy& anatomy) {
  const Thighs thighs(pair[0].limb, pair[1].limb, anatomy.stands);
  const bool is_straight = std::ranges::all_of(pair, [](const Draft& draft) {
    return draft.limb.axis.bend_degrees() < 24 && draft.limb.axis.lower.z > cos_degrees(14);
  });
  const std::optional<double> stature =
      anatomy.stands && is_straight
          ? find_stature(anatomy.scan, thighs.middle_at(0.7 * pair[0].limb.size), pair[0].limb.size)
          : std::nullopt;
  std::optional<Evidence> crotch = thighs.crotch_evidence(anatomy.scan, anatomy.unsmoothed);
  // Only so as to rule out the ankles and the waist.
  if (crotch) crotch->add({0.7 * pair[0].limb.size, 0.18 * pair[0].limb.size});
  for (size_t side = 0; side < 2; ++side) {
    Draft& draft = pair[side];
    if (stature && draft.limb.foot) {
      const Estimate knee = over(*stature, stature_to_knee_height);
      draft.joint.add({knee.value - draft.ankle_height(), knee.spread});
    }
    if (!crotch) continue;
    const Estimate found = crotch->estimate();
    const double root = thighs.root_along(side, found.value);
    if (draft.limb.foot) {
      const Estimate knee = over(root + draft.ankle_height(), crotch_to_knee_height);
      draft.joint.add({knee.value - draft.ankle_height(), std::hypot(knee.spread, found.spread)});
    } else {
      const Estimate thigh = expected_root(draft.limb);
      draft.joint.add(
          {root - (thigh.value - draft.limb.axis.joint_along), std::hypot(thigh.spread, found.spread)});
    }
  }
  return stature;
}

/// Sets both legs' roots, and the trunk, once the knees are placed.
void find_crotch(Limb& left, Limb& right, std::optional<double> stature, Anatomy& anatomy) {
  const Thighs thighs(left, right, anatomy.stands);
  std::optional<Evidence> evidence = thighs.crotch_evidence(anatomy.scan, anatomy.unsmoothed);
  if (!evidence) return;
  const size_t surer = left.root.spread <= right.root.spread ? 0 : 1;
  const Estimate expected = (surer == 0 ? left : right).root;
  evidence->add({thighs.height_of_root(surer, expected.value), expected.spread});
  if (stature) {
    const Estimate crotch = times(*stature, crotch_to_stature);
    evidence->add({crotch.value - thighs.frame().origin.z, crotch.spread});
  }
  const Estimate crotch = evidence->estimate();
  // Under a skirt, something else has been taken for the groove.
  constexpr double hidden = 90;
  if (left.seen.high < thighs.root_along(0, crotch.value) - hidden ||
      right.seen.high < thighs.root_along(1, crotch.value) - hidden)
    return;
  left.root = {thighs.root_along(0, crotch.value), crotch.spread};
  right.root = {thighs.root_along(1, crotch.value), crotch.spread};
  left.is_root_seen = right.is_root_seen = true;
  const Vec3d place = thighs.middle_at(crotch.value);
  if (anatomy.stands) anatomy.trunk = {place, crotch.spread, outline_trunk(left, right, place, anatomy.scan)};
}

/// Where heavy thighs merge, the middle line of one may run off towards the middle of both. Hips are never
/// that close, so the thigh that leans inwards more is turned out again.
void keep_hips_apart(std::span<Draft> pair, const CloudIndex& scan) {
  // In radii of the upper thigh, which is this share of the knee's height over the knee.
  constexpr double too_close = 1.3, usual_when_pressed = 1.55, upper_thigh = 0.6;
  const double reach = upper_thigh * pair[0].limb.size;
  std::array<Vec3d, 2> tops{};
  double radius = INFINITY;
  for (size_t side = 0; side < 2; ++side) {
    const Limb& leg = pair[side].limb;
    if (!leg.foot || leg.seen.high < leg.axis.joint_along + reach) return;
    tops[side] = leg.axis.place(leg.axis.joint_along + reach);
    radius = std::min(radius, leg.outlines.smoothed_at(leg.axis.joint_along + reach).mean_radius);
  }
  if (length(tops[0] - tops[1]) > too_close * radius) return;
  const Vec3d to_left = normalized(pair[0].limb.axis.joint - pair[1].limb.axis.joint);
  const size_t side = dot(pair[0].limb.axis.upper + pair[1].limb.axis.upper, to_left) < 0 ? 0 : 1;
  const Vec3d top = tops[1 - side] + to_left * ((side == 0 ? 1 : -1) * usual_when_pressed * radius);
  Limb& leg = pair[side].limb;
  leg.axis.upper = normalized(top - leg.axis.joint);
  outline_limb(leg, pair[side].trace.stations, scan);
}

void add_limbs(const std::vector<std::pair<LimbName, Trace>>& traces, Anatomy& anatomy) {
  std::vector<Draft> drafts = draft_limbs(traces, anatomy);
  const bool are_legs = traces[0].first.is_leg(), is_pair = drafts.size() == 2;
  if (is_pair) share_between_fellows(drafts, anatomy);
  const std::optional<double> stature = are_legs && is_pair ? inform_knees(drafts, anatomy) : std::nullopt;
  for (Draft& draft : drafts) {
    place_joint(draft.limb, draft.joint.estimate(), draft.trace, anatomy.scan);
    if (are_legs) {
      draft.limb.root = expected_root(draft.limb);
    } else {
      find_armpit(draft.limb, anatomy.scan);
    }
  }
  if (are_legs && is_pair && anatomy.stands) keep_hips_apart(drafts, anatomy.scan);
  if (are_legs && is_pair) find_crotch(drafts[0].limb, drafts[1].limb, stature, anatomy);
  for (Draft& draft : drafts) anatomy.limbs.push_back(std::move(draft.limb));
}

}  // namespace

const Limb* Anatomy::find(LimbName name) const {
  const auto found = std::ranges::find(limbs, name, &Limb::name);
  return found == limbs.end() ? nullptr : &*found;
}

Anatomy find_anatomy(const Mesh& scan, std::span<const LimbName> wanted, FrameHints hints,
                     const Backend& backend) {
  const Overview overview = overview_of(scan, backend);
  const Sighting sighting = sight_limbs(overview, wanted, hints.unit_mm,
                                        scan.unit_mm == 1 ? std::nullopt : std::optional(scan.unit_mm));
  if (hints.floor) *hints.floor *= sighting.unit_mm;
  const Posture posture = find_posture(sighting, std::ranges::min(wanted).kind, hints);

  Anatomy anatomy{{posture.body, sighting.unit_mm}, posture.floor, posture.stands, posture.is_front_sure};
  anatomy.frame.in_scan.origin = posture.body.origin / sighting.unit_mm;
  Cloud coarse = sighting.scan.cloud();
  move_into(coarse, posture.body);
  Cloud unsmoothed{.points = std::vector<ScanPoint>(overview.points.size()), .spacing = coarse.spacing};
  for (size_t i = 0; i < overview.points.size(); ++i)
    unsmoothed.points[i].position = anatomy.frame.to_body(overview.points[i].as<double>()).as<float>();
  anatomy.unsmoothed = CloudIndex(std::move(unsmoothed));
  anatomy.scan = CloudIndex(std::move(coarse));
  for (const Flat& flat : sighting.flats) {
    anatomy.flats.push_back(
        {posture.body.local_direction(flat.plane.normal), -flat.height_of(posture.body.origin)});
  }

  for (const LimbKind kind : {LimbKind::leg, LimbKind::arm}) {
    if (std::ranges::count(wanted, kind, &LimbName::kind) > 0)
      add_limbs(name_traces(sighting, kind, wanted, posture.body), anatomy);
  }
  return anatomy;
}

}  // namespace kigata::limbs
