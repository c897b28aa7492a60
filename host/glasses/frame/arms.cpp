// The arm starts against the scalp, is pushed out wherever it is in the skin, and is tried higher over the
// ear until that succeeds. Its shape stays that of two cubics, joined smoothly.
#include "host/glasses/frame/arms.h"

#include <numbers>

#include "host/geometry/primitives/directions.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class ArmFitter {
 public:
  ArmFitter(const TubeRing& hinge, Vec3d ear, const Skin& skin, const Shape& shape, const FrameSize& size)
      : hinge_(hinge), ear_(ear), skin_(skin), shape_(shape), size_(size), side_(ear.x > 0 ? 1 : -1) {
    high_ = std::clamp(0.62 * length(hinge.across), 1.1, 2.0);
    thick_ = std::clamp(0.7 * length(hinge.through), 0.9, 1.4);
  }

  /// Returns how deep it is still in the skin.
  double fit(double lift) {
    lay_out(lift);
    double depth = 0;
    for (int round = 0; round < 30; ++round) {
      keep_length();
      depth = push_out();
    }
    keep_length();
    return depth;
  }

  Tube tube() const {
    Tube arm{{}, false, 0.7};
    for (size_t i = 0; i < centres_.size(); ++i) {
      // The three rings round the joint are alike, so that it is smooth.
      const Vec3d along =
          normalized(i >= 2 && i <= 4 ? centres_[4] - centres_[2]
                                      : centres_[std::min<size_t>(i + 1, 6)] - centres_[i == 0 ? 0 : i - 1]);
      const Vec3d out = normalized(flattened({side_, 0, 0}, along));
      const double grow = i == 6 ? 1.15 : (i == 5 ? 1.5 : 1);
      const double high = i < 2 ? length(hinge_.across) * (i == 0 ? 1 : 1.1) : high_ * grow;
      arm.rings.push_back({centres_[i], normalized(cross(out, along)) * high,
                           out * (i < 2 ? length(hinge_.through) * (i == 0 ? 1 : 0.85) : thick_)});
    }
    return arm;
  }

 private:
  /// Beside the scalp, looked for above the ear so that it is not the ear that is met.
  Vec3d against_scalp(double y, double z) const {
    const std::optional<Vec3d> above = skin_.hit({side_ * 130, y, ear_.z + 18}, {-side_, 0, 0}, 100);
    const double start = above ? above->x - side_ * 12 : 0;
    const std::optional<Vec3d> scalp = above ? skin_.hit({start, y, z}, {side_, 0, 0}, 13) : std::nullopt;
    return {scalp.value_or(above.value_or(ear_)).x + side_ * (thick_ + 0.3), y, z};
  }

  void lay_out(double lift) {
    const double section = size_.temple
                               ? std::clamp((*size_.temple - length(ear_ - hinge_.centre)) / 3, 4.0, 20.0)
                               : shape_.tip_section * size_.lens_width;
    const Vec3d start = hinge_.centre - Vec3d{0, 0.3, 0};
    const Vec3d crest = against_scalp(ear_.y, ear_.z + high_ + lift);
    const double slope = std::atan2(crest.z - start.z, crest.y - start.y);
    const double bend = shape_.ear_bend * std::numbers::pi / 180;
    centres_[3] = crest;
    for (size_t i = 4; i < 7; ++i) {
      const double angle = slope - bend * std::array{0.0, 0.55, 1.0}[i - 4];
      centres_[i] = against_scalp(centres_[i - 1].y + section * std::cos(angle),
                                  centres_[i - 1].z + section * std::sin(angle));
    }
    centres_[0] = start;
    centres_[1] = start + (crest - start) / 3;
    centres_[2] = start + (crest - start) * 0.7;
    centres_[1].x = side_ * std::max(side_ * centres_[1].x, side_ * start.x);
    join_smoothly();
  }

  /// Ring 3 stays on the line between its neighbours.
  void join_smoothly() {
    const Vec3d along = normalized(centres_[4] - centres_[2]);
    for (const size_t i : {size_t{2}, size_t{4}})
      centres_[i] = centres_[3] + along * dot(centres_[i] - centres_[3], along);
  }

  /// A stock arm has its length, so its tip is what is left behind the ear; one that is too short bends
  /// sooner.
  void keep_length() {
    for (int round = 0; size_.temple && round < 4; ++round) {
      const double tip = length_of({{{centres_[3]}, {centres_[4]}, {centres_[5]}, {centres_[6]}}});
      const double excess = length_of(tube()) - *size_.temple;
      const double kept = std::max(tip - excess, 10.0);
      const Vec3d back = normalized(centres_[0] - centres_[3]) * (excess - (tip - kept));
      for (size_t i = 4; i < 7; ++i)
        centres_[i] = centres_[3] + (centres_[i] - centres_[3]) * (kept / tip) + back;
      for (const size_t i : {size_t{2}, size_t{3}}) centres_[i] += back;
    }
  }

  double push_out() {
    constexpr size_t steps = 24;
    constexpr size_t around = 8;
    PatchNetwork network;
    add_tube(tube(), network);
    std::array<Vec3d, 2 * steps> pushes{};
    std::array<double, 2 * steps> depths{};
    parallel_tasks(pushes.size(), [&](size_t i) {
      const double u = static_cast<double>(i % steps + 1) / steps;
      // The temple gets room. The ear carries the arm.
      const double room = i < steps ? 0.15 + 1.5 * std::clamp(4 * (0.8 - u), 0.0, 1.0) : 0.15;
      for (size_t k = 0; k < around; ++k) {
        const Skin::Nearest near = skin_.nearest(
            network.faces[i / steps * 2 + k / 4].patch.point(u, static_cast<double>(k % 4) / 4));
        depths[i] = std::max(depths[i], -near.clearance);
        if (near.clearance < room) pushes[i] += near.normal * ((room - near.clearance) / 3);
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
      const Vec3d move = Vec3d{moves[i].x, 0, i < 2 ? 0 : std::max(moves[i].z, 0.0)} / (totals[i] + 0.3);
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
  double side_;
  double high_, thick_;  ///< Half-axes at the ear.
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
  ArmFitter fitter(hinge, ear, skin, shape, size);
  std::pair<double, Tube> best{INFINITY, {}};
  for (int lift = -2; lift <= 24 && best.first > 0.1; lift += 2) {
    if (const double depth = fitter.fit(lift); depth < best.first) best = {depth, fitter.tube()};
  }
  return best.second;
}

}  // namespace kigata
