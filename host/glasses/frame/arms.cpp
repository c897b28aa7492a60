// The paper stretches a straight arm to the ear, and leaves collisions to the user (Ogihara and Kato,
// sections 3.5 and 5). Here the arm is laid against the scalp and relaxed: points of its surface that are too
// near the skin push its control points away, each by its Bernstein weight there. If it still enters the
// skin, it is laid out again higher over the ear. Only control points move, so it remains two cubics with a
// common tangent.
//
// The seven rings are numbered from the hinge: ring 3 is over the ear, and ring 6 is the tip. Lengths are in
// mm, and the constants were chosen by trial.
#include "host/glasses/frame/arms.h"

#include <numbers>

#include "host/geometry/primitives/directions.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// One half-axis of the arm's section at the ear: a share of that at the hinge, within limits.
struct Taper {
  double share, least, most;

  double of(Vec3d at_hinge) const { return std::clamp(share * length(at_hinge), least, most); }
};
constexpr Taper height_taper{0.62, 1.1, 2.0};
constexpr Taper thickness_taper{0.7, 0.9, 1.4};

class ArmFitter {
 public:
  ArmFitter(const TubeRing& hinge, Vec3d ear, const Skin& skin, const Shape& shape, const FrameSize& size)
      : hinge_(hinge), ear_(ear), skin_(skin), shape_(shape), size_(size), side_(ear.x > 0 ? 1 : -1) {
    half_height_ = height_taper.of(hinge.across);
    half_thickness_ = thickness_taper.of(hinge.through);
  }

  /// Lays the arm `lift` above the ear and relaxes it. Returns how deep it was in the skin in the last round.
  double fit(double lift) {
    constexpr int relaxation_rounds = 30;
    lay_out(lift);
    double depth = 0;
    for (int round = 0; round < relaxation_rounds; ++round) {
      keep_length();
      depth = push_out();
    }
    keep_length();
    return depth;
  }

  Tube tube() const {
    // The arm widens into a paddle behind the ear, and ends in a dome.
    constexpr double paddle_flare = 1.5;
    constexpr double tip_flare = 1.15;
    constexpr double tip_dome = 0.7;
    // Ring 1 is a little higher and thinner than the hinge.
    constexpr double neck_height = 1.1;
    constexpr double neck_thickness = 0.85;
    Tube arm{{}, false, tip_dome};
    for (size_t i = 0; i < centres_.size(); ++i) {
      // The three rings round the joint are alike, so that it is smooth.
      const Vec3d along =
          normalized(i >= 2 && i <= 4 ? centres_[4] - centres_[2]
                                      : centres_[std::min<size_t>(i + 1, 6)] - centres_[i == 0 ? 0 : i - 1]);
      const Vec3d out = normalized(flattened({side_, 0, 0}, along));
      const double flare = i == 6 ? tip_flare : (i == 5 ? paddle_flare : 1);
      const double half_height =
          i < 2 ? length(hinge_.across) * (i == 0 ? 1 : neck_height) : half_height_ * flare;
      arm.rings.push_back(
          {centres_[i], normalized(cross(out, along)) * half_height,
           out * (i < 2 ? length(hinge_.through) * (i == 0 ? 1 : neck_thickness) : half_thickness_)});
    }
    return arm;
  }

 private:
  /// Where the arm's centre lies when the arm is beside the scalp at this y and z. A ray from outside would
  /// meet the ear first, so the scalp is found above the ear, and then sought outwards from under the skin.
  Vec3d against_scalp(double y, double z) const {
    constexpr double ray_start = 130;  // From the mid-plane: outside any head.
    constexpr double ray_reach = 100;
    constexpr double above_ear = 18;
    constexpr double under_skin = 12;
    constexpr double gap = 0.3;
    const std::optional<Vec3d> above =
        skin_.hit({side_ * ray_start, y, ear_.z + above_ear}, {-side_, 0, 0}, ray_reach);
    const double start = above ? above->x - side_ * under_skin : 0;
    const std::optional<Vec3d> scalp =
        above ? skin_.hit({start, y, z}, {side_, 0, 0}, under_skin + 1) : std::nullopt;
    return {scalp.value_or(above.value_or(ear_)).x + side_ * (half_thickness_ + gap), y, z};
  }

  /// Places the rings: nearly straight from the hinge to the ear, and then in three equal steps that bend
  /// down along the scalp.
  void lay_out(double lift) {
    constexpr double shortest_step = 4;
    constexpr double longest_step = 20;
    constexpr double hinge_overlap = 0.3;              // Into the end piece, so that the two unite.
    constexpr std::array bend_shares{0.0, 0.55, 1.0};  // Of the ear bend, for each step.
    constexpr double ring_2_share = 0.7;               // Of the distance from the hinge to the ear.
    const double section = size_.temple ? std::clamp((*size_.temple - length(ear_ - hinge_.centre)) / 3,
                                                     shortest_step, longest_step)
                                        : shape_.tip_section * size_.lens_width;
    const Vec3d start = hinge_.centre - Vec3d{0, hinge_overlap, 0};
    const Vec3d crest = against_scalp(ear_.y, ear_.z + half_height_ + lift);
    const double slope = std::atan2(crest.z - start.z, crest.y - start.y);
    const double bend = shape_.ear_bend * std::numbers::pi / 180;
    centres_[3] = crest;
    for (size_t i = 4; i < 7; ++i) {
      const double angle = slope - bend * bend_shares[i - 4];
      centres_[i] = against_scalp(centres_[i - 1].y + section * std::cos(angle),
                                  centres_[i - 1].z + section * std::sin(angle));
    }
    centres_[0] = start;
    centres_[1] = start + (crest - start) / 3;
    centres_[2] = start + (crest - start) * ring_2_share;
    centres_[1].x = side_ * std::max(side_ * centres_[1].x, side_ * start.x);
    join_smoothly();
  }

  /// Moves rings 2 and 4 onto one line through ring 3, so that the two segments share a tangent.
  void join_smoothly() {
    const Vec3d along = normalized(centres_[4] - centres_[2]);
    for (const size_t i : {size_t{2}, size_t{4}})
      centres_[i] = centres_[3] + along * dot(centres_[i] - centres_[3], along);
  }

  /// Gives a stock arm its stated length by scaling the part behind the ear. If that part would be too short,
  /// the bend moves forward instead.
  void keep_length() {
    constexpr int corrections = 4;
    constexpr double shortest_tip = 10;
    for (int round = 0; size_.temple && round < corrections; ++round) {
      const double tip = length_of({{{centres_[3]}, {centres_[4]}, {centres_[5]}, {centres_[6]}}});
      const double excess = length_of(tube()) - *size_.temple;
      const double kept = std::max(tip - excess, shortest_tip);
      const Vec3d back = normalized(centres_[0] - centres_[3]) * (excess - (tip - kept));
      for (size_t i = 4; i < 7; ++i)
        centres_[i] = centres_[3] + (centres_[i] - centres_[3]) * (kept / tip) + back;
      for (const size_t i : {size_t{2}, size_t{3}}) centres_[i] += back;
    }
  }

  /// One round of relaxation. Rings move sideways and upwards only, by at most 1 mm. Returns the greatest
  /// depth of the arm in the skin before the move.
  double push_out() {
    constexpr size_t steps = 24;  // Samples along each segment.
    constexpr size_t around = 8;  // Samples round the section: four on each of its two patches.
    constexpr double contact_gap = 0.15;
    constexpr double temple_gap = 1.5;
    constexpr double temple_end = 0.8;        // The u at which the temple's gap has faded out.
    constexpr double samples_in_contact = 3;  // About so many round the section push together.
    constexpr double damping = 0.3;           // A ring that has little weight at the contact hardly moves.
    PatchNetwork network;
    add_tube(tube(), network);
    std::array<Vec3d, 2 * steps> pushes{};
    std::array<double, 2 * steps> depths{};
    parallel_tasks(pushes.size(), [&](size_t i) {
      const double u = static_cast<double>(i % steps + 1) / steps;
      // The arm stands off the temple, but rests on the ear.
      const double room =
          i < steps ? contact_gap + temple_gap * std::clamp(4 * (temple_end - u), 0.0, 1.0) : contact_gap;
      for (size_t k = 0; k < around; ++k) {
        const Skin::Nearest near = skin_.nearest(
            network.faces[i / steps * 2 + k / 4].patch.point(u, static_cast<double>(k % 4) / 4));
        depths[i] = std::max(depths[i], -near.clearance);
        if (near.clearance < room) pushes[i] += near.normal * ((room - near.clearance) / samples_in_contact);
      }
    });
    std::array<Vec3d, 7> moves{};
    std::array<double, 7> totals{};
    for (size_t i = 0; i < pushes.size(); ++i) {
      const std::array<double, 4> shares = bernstein(static_cast<double>(i % steps + 1) / steps);
      for (size_t k = 0; k < 4 && length(pushes[i]) > 0; ++k) {
        moves[i / steps * 3 + k] += pushes[i] * shares[k];
        totals[i / steps * 3 + k] += shares[k];
      }
    }
    for (size_t i = 1; i < 7; ++i) {
      const Vec3d move = Vec3d{moves[i].x, 0, i < 2 ? 0 : std::max(moves[i].z, 0.0)} / (totals[i] + damping);
      centres_[i] += move / std::max(1.0, length(move));
    }
    join_smoothly();
    return std::ranges::max(depths);
  }

  TubeRing hinge_;
  Vec3d ear_;
  const Skin& skin_;
  const Shape& shape_;
  const FrameSize& size_;
  double side_;                          ///< 1 for the left arm, and -1 for the right.
  double half_height_, half_thickness_;  ///< Half-axes at the ear.
  std::array<Vec3d, 7> centres_{};
};

}  // namespace

double length_of(const Tube& tube) {
  constexpr int steps = 32;
  double sum = 0;
  for (size_t i = 0; i + 3 < tube.rings.size(); i += 3) {
    const Bezier line{tube.rings[i].centre, tube.rings[i + 1].centre, tube.rings[i + 2].centre,
                      tube.rings[i + 3].centre};
    for (int step = 0; step < steps; ++step) sum += length(tangent_of(line, (step + 0.5) / steps)) / steps;
  }
  return sum;
}

Tube fit_arm(const TubeRing& hinge, Vec3d ear, const Skin& skin, const Shape& shape, const FrameSize& size) {
  constexpr int lowest_lift = -2;
  constexpr int highest_lift = 24;
  constexpr int lift_step = 2;
  constexpr double tolerated_depth = 0.1;
  ArmFitter fitter(hinge, ear, skin, shape, size);
  std::pair<double, Tube> best{INFINITY, {}};
  for (int lift = lowest_lift; lift <= highest_lift && best.first > tolerated_depth; lift += lift_step) {
    if (const double depth = fitter.fit(lift); depth < best.first) best = {depth, fitter.tube()};
  }
  return best.second;
}

}  // namespace kigata
