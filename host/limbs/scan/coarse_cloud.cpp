// Each occupied cube gathers the moments of its points. The moments of the 27 cubes round it give a plane by
// principal components, and the cube's centroid is projected onto that plane. This evens out the density of a
// scan, so that later steps can count points as area, and it collapses the thickness that noise gives a
// surface.
#include "host/limbs/scan/coarse_cloud.h"

#include <bit>

#include "host/base/values/blend.h"
#include "host/limbs/scan/moments.h"
#include "kernels/core/parallel.h"

namespace kigata::limbs {
namespace {

/// Three of these span less than the radius of a wrist, so a plane fits the skin within them.
constexpr double finest_cube = 8;

/// The occupied cubes of a grid, in an open-addressed hash table.
class Cubes {
 public:
  Cubes(const Points& points, double unit_mm, double width)
      : slots_(std::bit_ceil(2 * points.size()), Slot{}), mask_(slots_.size() - 1) {
    const Vec3d low = bounding_box(points).low * unit_mm - Vec3d{3, 3, 3} * width;
    for (size_t i = 0; i < points.size(); ++i) {
      const Vec3d point = points[i].as<double>() * unit_mm;
      const Vec3<int64_t> cube = min((point - low) / width, Vec3d{1e6, 1e6, 1e6}).as<int64_t>();
      const int64_t key = key_of(cube.x, cube.y, cube.z);
      Slot& slot = slots_[slot_of(key)];
      if (slot.key == 0) {
        slot = {key, static_cast<uint32_t>(keys_.size())};
        keys_.push_back(key);
        moments_.emplace_back();
      }
      moments_[slot.cube].add(point);
    }
  }

  size_t size() const { return keys_.size(); }
  const Moments& own(size_t cube) const { return moments_[cube]; }

  /// Of all the points within `reach` cubes of one, along each axis.
  Moments round(size_t cube, int reach) const {
    Moments sum;
    for (int z = -reach; z <= reach; ++z) {
      for (int y = -reach; y <= reach; ++y) {
        for (int x = -reach; x <= reach; ++x) {
          const Slot& slot = slots_[slot_of(keys_[cube] + key_of(x, y, z))];
          if (slot.key != 0) sum = sum + moments_[slot.cube];
        }
      }
    }
    return sum;
  }

 private:
  struct Slot {
    int64_t key = 0;
    uint32_t cube = 0;
  };

  /// Linear, so the key of a neighbour is a sum.
  static int64_t key_of(int64_t x, int64_t y, int64_t z) {
    return x + y * (1 << 20) + z * (int64_t{1} << 40);
  }

  size_t slot_of(int64_t key) const {
    size_t slot = (static_cast<uint64_t>(key) * 0x9E3779B97F4A7C15) >> 40 & mask_;
    while (slots_[slot].key != 0 && slots_[slot].key != key) slot = (slot + 1) & mask_;
    return slot;
  }

  std::vector<Slot> slots_;
  size_t mask_;
  std::vector<int64_t> keys_;
  std::vector<Moments> moments_;
};

/// The thickness of the surface where it is plain, and was scanned only once. It reads low if the cubes are
/// not a few times wider than it.
double noise_in(const Cubes& cubes) {
  std::vector<double> spreads{0};
  for (size_t cube = 0; cube < cubes.size(); cube += cubes.size() / 1000 + 1) {
    const Moments moments = cubes.round(cube, 1);
    if (moments.count >= 12) spreads.push_back(moments.spread_along(moments.scatter().weakest_direction()));
  }
  return quantile(spreads, 0.3);
}

/// A stray gets no normal.
ScanPoint smoothed_point(const Cubes& cubes, size_t cube) {
  constexpr double enough_for_a_plane = 7;
  Moments moments = cubes.round(cube, 1);
  // A floor is often scanned more sparsely than the patient.
  if (moments.count < enough_for_a_plane) moments = cubes.round(cube, 2);
  if (moments.count < enough_for_a_plane) return {};
  const Vec3d normal = moments.scatter().weakest_direction();
  const Vec3d centroid = cubes.own(cube).mean();
  return {(centroid - normal * dot(centroid - moments.mean(), normal)).as<float>(), normal.as<float>()};
}

}  // namespace

Cloud coarse_cloud(const Overview& overview, double unit_mm) {
  const double spacing = unit_mm * std::sqrt(overview.area / static_cast<double>(overview.points.size()));
  Cloud cloud{.spacing = std::max(finest_cube, 1.2 * spacing)};
  Cubes cubes(overview.points, unit_mm, cloud.spacing);
  cloud.noise = noise_in(cubes);
  if (cloud.noise > cloud.spacing / 4.5) {
    cloud.spacing = std::max(cloud.spacing, finest_cube + 1.3 * cloud.noise);
    cubes = Cubes(overview.points, unit_mm, cloud.spacing);
    cloud.noise = noise_in(cubes);
  }
  cloud.points.resize(cubes.size());
  parallel_for_heavy(cubes.size(), [&](size_t cube) { cloud.points[cube] = smoothed_point(cubes, cube); });
  std::erase_if(cloud.points, [](const ScanPoint& point) { return point.normal == Vec3f{}; });
  return cloud;
}

}  // namespace kigata::limbs
