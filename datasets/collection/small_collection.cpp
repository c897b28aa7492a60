// Each person is the template of the legs under a smooth map of space, so every vertex's true place is known.
// The scan is that surface sampled, with noise and holes, in a random pose.
#include "datasets/collection/small_collection.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "datasets/body/chance.h"
#include "datasets/body/figure.h"
#include "datasets/body/legs_template.h"
#include "host/formats/landmarks/landmarks.h"
#include "host/formats/meshes/write_mesh.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/methods/align/similarity.h"

namespace kigata::datasets {
namespace {

/// Another build and stance. Lengths are in millimetres, and it maps the body's frame.
class Variation {
 public:
  explicit Variation(Chance& chance)
      : tallness_(chance.about(1, 0.05)),
        stoutness_(chance.about(1, 0.05)),
        swelling_(chance.between(0, 0.25)),
        swelling_height_(chance.between(200, 600)),
        knee_bend_(chance.between(0, 50)),
        stride_(chance.between(-0.08, 0.08)),
        pose_(Similarity::from_rotation_vector(
            {chance.between(-2, 2), chance.between(-2, 2), chance.between(-2, 2)})) {}

  Vec3d operator()(Vec3d point) const {
    // Of the template.
    constexpr double knee_height = 460, crotch_height = 785, between_legs = 30;
    const auto bump = [&](double height, double width) {
      return std::exp(-std::pow((point.z - height) / width, 2));
    };
    const double side = std::tanh(point.x / between_legs);
    const double swollen = 1 + swelling_ * bump(swelling_height_, 130) * (1 + side) / 2;
    const double forwards =
        knee_bend_ * bump(knee_height, 280) + stride_ * side * std::max(crotch_height - point.z, 0.0);
    return pose_(
        {point.x * stoutness_ * swollen, point.y * stoutness_ * swollen - forwards, point.z * tallness_});
  }

 private:
  double tallness_, stoutness_, swelling_, swelling_height_, knee_bend_, stride_;
  Similarity pose_;
};

Mesh scan_of(const Mesh& surface, Chance& chance) {
  constexpr size_t count = 20'000;
  constexpr double noise_mm = 0.4;
  constexpr float hole_radius_mm = 30;
  const Points samples = sample_surface(surface, count).points;
  const std::vector<Vec3f> holes{samples[chance.below(count)], samples[chance.below(count)],
                                 samples[chance.below(count)]};
  std::vector<Vec3f> points;
  for (size_t i = 0; i < count; ++i) {
    const Vec3d noise{chance.about(0, noise_mm), chance.about(0, noise_mm), chance.about(0, noise_mm)};
    if (std::ranges::none_of(holes, [&](Vec3f hole) { return length(samples[i] - hole) < hole_radius_mm; }))
      points.push_back(samples[i] + noise.as<float>());
  }
  return {.points = points_from(points)};
}

}  // namespace

void write_small_collection(const std::filesystem::path& folder) {
  constexpr unsigned people = 6;
  std::filesystem::create_directories(folder);
  Job job;
  const Mesh legs = legs_template();
  write_mesh(legs, folder / "template.obj", job);
  write_landmarks(Figure().landmarks(), folder / "template.json");
  for (unsigned person = 1; person <= people; ++person) {
    Chance chance(person);
    const Variation vary(chance);
    Mesh truth{.points = Points::with_size(legs.points.size()), .corners = legs.corners.clone()};
    for (size_t i = 0; i < legs.points.size(); ++i) truth.points.set(i, vary(legs.position(i)).as<float>());
    Landmarks landmarks = Figure().landmarks();
    for (auto& [name, point] : landmarks) point = vary(point);
    write_mesh(scan_of(truth, chance), folder / fmt::format("legs{}.ply", person), job);
    write_mesh(truth, folder / fmt::format("legs{}.truth.ply", person), job);
    write_landmarks(landmarks, folder / fmt::format("legs{}.landmarks.json", person));
  }
}

}  // namespace kigata::datasets
