#include "datasets/body/simulate_scan.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "datasets/body/chance.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata::datasets {
namespace {

constexpr int cameras_in_ring = 6;
constexpr double camera_ring_radius = 1500;

/// The cosine of the most oblique view that still gives a point.
constexpr float least_facing = 0.25F;

/// The body is sampled this many times too densely, and what is seen of that is thinned at random.
constexpr size_t oversampling = 6;

/// The floor and the strays reach this far from the z axis in x and y.
constexpr double room_reach = 500;

/// One scan in the making. Each `add_` pass appends points in the body's frame.
class ScanInProgress {
 public:
  ScanInProgress(const Mesh& body, const Scanner& scanner)
      : body_(body), scanner_(scanner), chance_(scanner.seed) {
    obstacles_.push_back(index_triangles(body));
    if (!scanner.things.empty()) {
      things_ = mesh_things(scanner.things);
      obstacles_.push_back(index_triangles(things_));
      floor_ = std::min(0.0, bounding_box(things_.points).low.z);
    }
    // A figure that ends at the waist has a flat top there, which is no skin.
    top_ = std::min(scanner.top, bounding_box(body.points).high.z - 5);
    const double first_angle = chance_.between(-1, 1);
    for (const double height : scanner.camera_heights) {
      for (int i = 0; i < cameras_in_ring; ++i) {
        const double angle = first_angle + 2 * std::numbers::pi * i / cameras_in_ring;
        cameras_.push_back(
            Vec3d{camera_ring_radius * std::cos(angle), camera_ring_radius * std::sin(angle), floor_ + height}
                .as<float>());
      }
    }
    drift_way_ = {std::cos(first_angle), std::sin(first_angle), 0};
  }

  void add_body_and_things() {
    const std::vector<Sighting> seen = sightings(body_, oversampling * scanner_.points);
    for (const auto& [point, normal] : seen) {
      if (chance_.below(seen.size()) >= scanner_.points) continue;
      const bool is_doubled = scanner_.drift > 0 && dot(normal, drift_way_) > 0.3 && chance_.below(2) == 0;
      add_with_noise(is_doubled ? point + drift_way_ * scanner_.drift : point);
    }
    if (scanner_.things.empty() || seen.empty()) return;

    // Things get the same number of points for their area.
    const double kept =
        std::min(1.0, static_cast<double>(scanner_.points) / static_cast<double>(seen.size()));
    const double density = kept * static_cast<double>(oversampling * scanner_.points) / measure(body_).area;
    for (const Sighting& sighting : sightings(things_, static_cast<size_t>(density * measure(things_).area)))
      add_with_noise(sighting.point);
  }

  void add_floor() {
    for (size_t i = 0; i < scanner_.points / 4; ++i) {
      const Vec3d point{across_room(), across_room(), floor_};
      const Vec3d noisy = point + Vec3d{0, 0, chance_.about(0, scanner_.noise)};
      if (is_seen(point.as<float>(), {0, 0, 1})) points_.push_back(noisy);
    }
  }

  void add_strays() {
    for (size_t i = 0; i < scanner_.points / 200; ++i) {
      const Vec3d point{across_room(), across_room(), chance_.between(floor_, top_)};
      if (is_covered(point)) points_.push_back(point);
    }
  }

  Mesh cloud() const {
    const Motion to_scan = scanner_.to_scan();
    std::vector<Vec3f> moved(points_.size());
    std::ranges::transform(points_, moved.begin(),
                           [&](Vec3d point) { return to_scan.apply(point).as<float>(); });
    return {.points = points_from(moved)};
  }

 private:
  struct Sighting {
    Vec3d point, normal;
  };

  double across_room() { return chance_.between(-room_reach, room_reach); }

  void add_with_noise(Vec3d point) {
    const double noise = scanner_.noise;
    points_.push_back(
        {chance_.about(point.x, noise), chance_.about(point.y, noise), chance_.about(point.z, noise)});
  }

  bool is_covered(Vec3d point) const {
    if (point.z >= top_ || point.z < scanner_.bottom) return false;
    const std::vector<Vec3d>& path = scanner_.path;
    for (size_t i = 0; i < path.size(); ++i) {
      if (length(nearest_on_segment(point, path[i == 0 ? 0 : i - 1], path[i]) - point) < scanner_.reach)
        return true;
    }
    return path.empty();
  }

  bool is_seen(Vec3f point, Vec3f normal) const {
    return is_covered(point.as<double>()) && std::ranges::any_of(cameras_, [&](Vec3f camera) {
             // The ray starts a millimetre off the surface, so that it does not hit its own triangle.
             const Ray ray{point + normal, normalized(camera - point)};
             return dot(ray.direction, normal) > least_facing &&
                    std::ranges::none_of(obstacles_,
                                         [&](const auto& index) { return index->is_blocked(ray); });
           });
  }

  /// Those of `count` even samples of the surface that some camera sees.
  std::vector<Sighting> sightings(const Mesh& surface, size_t count) const {
    const SurfaceSamples samples = sample_surface(surface, count);
    const auto normal = [&](size_t i) {
      return normalized(area_vector(surface.triangle(samples.triangles[i])));
    };
    std::vector<uint8_t> are_seen(samples.points.size());
    parallel_for(are_seen.size(),
                 [&](size_t i) { are_seen[i] = is_seen(samples.points[i], normal(i)) ? 1 : 0; });
    std::vector<Sighting> seen;
    for (size_t i = 0; i < are_seen.size(); ++i) {
      if (are_seen[i] != 0) seen.push_back({samples.points[i].as<double>(), normal(i).as<double>()});
    }
    return seen;
  }

  const Mesh& body_;
  const Scanner& scanner_;
  Chance chance_;
  Mesh things_;
  std::vector<std::unique_ptr<TriangleIndex>> obstacles_;
  std::vector<Vec3f> cameras_;
  double floor_ = 0, top_ = 0;
  Vec3d drift_way_{};
  std::vector<Vec3d> points_;
};

}  // namespace

Mesh simulate_scan(const Mesh& body, const Scanner& scanner) {
  ScanInProgress scan(body, scanner);
  scan.add_body_and_things();
  if (scanner.sees_floor) scan.add_floor();
  scan.add_strays();
  return scan.cloud();
}

}  // namespace kigata::datasets
