// The kernels on masks against their definitions, worked out voxel by voxel, on every back end.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <random>
#include <vector>

#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"
#include "tests/support/shuffled_backend.h"

namespace kigata::test {
namespace {

using Voxel = Vec3<uint32_t>;

std::array<const Backend*, 3> every_backend() {
  return {&cpu_backend(), &portable_cpu_backend(), &shuffled_backend()};
}

std::vector<Voxel> voxels_of(GridSize size) {
  std::vector<Voxel> voxels;
  voxels.reserve(size.voxels());
  for (uint32_t i = 0; i < size.voxels(); ++i)
    voxels.push_back({i % size.x, i / size.x % size.y, i / size.x / size.y});
  return voxels;
}

bool holds(const BitMask& mask, Voxel voxel) { return mask.contains(voxel.x, voxel.y, voxel.z); }

BitMask mask_where(GridSize size, const auto& is_inside) {
  BitMask mask = BitMask::empty(size);
  for (const Voxel voxel : voxels_of(size)) {
    if (is_inside(voxel)) mask.insert(voxel.x, voxel.y, voxel.z);
  }
  return mask;
}

BitMask noise_mask(GridSize size, uint32_t percent, uint32_t seed) {
  std::mt19937 random(seed);
  return mask_where(size, [&](Voxel /*voxel*/) { return random() % 100 < percent; });
}

/// From empty to full, with rows that often end near the end of a word.
BitMask any_mask() {
  const GridSize size =
      any_below(2) == 0 ? GridSize{62 + 64 * any_below(2) + any_below(5), 1 + any_below(2), 1 + any_below(2)}
                        : GridSize{1 + any_below(9), 1 + any_below(8), 1 + any_below(7)};
  constexpr std::array<uint32_t, 8> percents{0, 1, 4, 15, 35, 70, 98, 100};
  return noise_mask(size, percents.at(any_below(8)), any_below(1'000'000));
}

Vec3d any_spacing() {
  return {0.4 + 0.13 * any_below(9), 0.4 + 0.17 * any_below(9), 0.3 + 0.41 * any_below(9)};
}

std::vector<double> squared_distances_by_search(const BitMask& mask, Vec3d spacing) {
  std::vector<Vec3d> all, inside;
  for (const Voxel voxel : voxels_of(mask.size)) {
    all.push_back({voxel.x * spacing.x, voxel.y * spacing.y, voxel.z * spacing.z});
    if (holds(mask, voxel)) inside.push_back(all.back());
  }
  std::vector<double> least(all.size(), HUGE_VAL);
  for (size_t i = 0; i < all.size(); ++i) {
    for (const Vec3d other : inside) least[i] = std::min(least[i], dot(all[i] - other, all[i] - other));
  }
  return least;
}

RC_GTEST_PROP(Masks, ThresholdTakesExactlyTheRange, ()) {
  const VolumePtr volume = any_volume();
  constexpr std::array<double, 8> bounds{-HUGE_VAL, -1e30, 0, 0.5, 1, 2, 1e30, HUGE_VAL};
  const Interval range{bounds.at(1 + any_below(6)), bounds.at(any_below(8))};
  const GridSize size = volume->geometry().size;
  const BitMask expected = visit_voxel_type(volume->header().type, [&](auto zero) {
    const auto values = voxels_as<decltype(zero)>(*volume->voxels());
    return mask_where(size,
                      [&](Voxel v) { return range.contains(values[(v.z * size.y + v.y) * size.x + v.x]); });
  });
  for (const Backend* backend : every_backend()) {
    const DeviceVoxels voxels{backend->upload(*volume->voxels()), volume->header().type, size};
    RC_ASSERT(download(*backend, backend->threshold(voxels, range.low, range.high)) == expected);
  }
}

RC_GTEST_PROP(Masks, DistancesAreExact, ()) {
  const BitMask mask = any_mask();
  const Vec3d spacing = any_spacing();
  const auto on = [&](const Backend& backend) {
    return backend.download(backend.squared_distances(upload(backend, mask), spacing.as<float>()));
  };
  const HostBuffer<float> found = on(cpu_backend());
  RC_ASSERT(std::ranges::equal(found, squared_distances_by_search(mask, spacing),
                               [](double a, double b) { return a == b || std::abs(a / b - 1) < 1e-6; }));
  for (const Backend* backend : every_backend()) RC_ASSERT(on(*backend) == found);
}

RC_GTEST_PROP(Masks, MorphologyIsAThresholdOnDistance, ()) {
  const BitMask mask = any_mask();
  const Vec3d spacing = any_spacing();
  const double radius = any_below(5) == 0 ? 24.0137 : 0.3137 + 0.5 * any_below(7);
  const auto near = [&](const BitMask& target) {
    const std::vector<double> distances = squared_distances_by_search(target, spacing);
    size_t next = 0;
    return mask_where(mask.size, [&](Voxel /*voxel*/) { return distances[next++] <= radius * radius; });
  };
  const BitMask grown = near(mask);
  const BitMask worn = complement(near(complement(mask.clone())));
  const Vec3d radii{radius / spacing.x, radius / spacing.y, radius / spacing.z};
  for (const Backend* backend : every_backend()) {
    RC_ASSERT(download(*backend, backend->morph(upload(*backend, mask), Morphology::dilate, radii)) == grown);
    RC_ASSERT(download(*backend, backend->morph(upload(*backend, mask), Morphology::erode, radii)) == worn);
  }
}

/// Floods from each unlabelled voxel in turn, so that components are numbered by their first voxels.
std::vector<std::optional<uint32_t>> components_by_flooding(const BitMask& mask, Connectivity connectivity) {
  const bool is_flat = connectivity >= Connectivity::edges_in_slice;
  const bool has_diagonals =
      connectivity == Connectivity::corners || connectivity == Connectivity::corners_in_slice;
  const std::vector<Voxel> voxels = voxels_of(mask.size);
  std::vector<std::optional<uint32_t>> labels(voxels.size());
  uint32_t count = 0;
  for (size_t first = 0; first < voxels.size(); ++first) {
    if (labels[first] || !holds(mask, voxels[first])) continue;
    labels[first] = count++;
    for (std::vector<size_t> front{first}; !front.empty();) {
      const Vec3d from = voxels[front.back()].as<double>();
      front.pop_back();
      for (size_t i = first; i < voxels.size(); ++i) {
        if (labels[i] || !holds(mask, voxels[i])) continue;
        const Vec3d step = voxels[i].as<double>() - from;
        if (dot(step, step) > (has_diagonals ? 3 : 1) || (is_flat && step.z != 0)) continue;
        labels[i] = labels[first];
        front.push_back(i);
      }
    }
  }
  return labels;
}

RC_GTEST_PROP(Masks, ComponentsAreThoseOfFlooding, ()) {
  const BitMask mask = any_mask();
  const auto connectivity = static_cast<Connectivity>(any_below(4));
  const auto on = [&](const Backend& backend) {
    return download(backend, backend.components(upload(backend, mask), connectivity));
  };
  const MaskComponents found = on(cpu_backend());
  std::vector<std::optional<uint32_t>> labels;
  for (const Voxel voxel : voxels_of(mask.size)) labels.push_back(component_at(found, mask.size, voxel));
  RC_ASSERT(labels == components_by_flooding(mask, connectivity));
  RC_ASSERT(std::ranges::count(component_sizes(found), 0U) == 0);
  RC_ASSERT(component_overlaps(found, mask) == component_sizes(found));
  for (const Backend* backend : every_backend()) RC_ASSERT(on(*backend) == found);
}

RC_GTEST_PROP(Masks, RunsAndCropsKeepTheVoxels, ()) {
  const BitMask mask = any_mask();
  RC_ASSERT(bit_mask_of(runs_of(mask), mask.size) == mask);
  const GridSize first{any_below(mask.size.x), any_below(mask.size.y), any_below(mask.size.z)};
  const GridSize size{1 + any_below(mask.size.x - first.x), mask.size.y - first.y, mask.size.z - first.z};
  RC_ASSERT(cropped(mask, {first, size}) ==
            mask_where(size, [&](Voxel v) { return holds(mask, v + Voxel{first.x, first.y, first.z}); }));
}

/// The expected figures are SimpleITK 2.5's, from ConnectedComponent, SignedMaurerDistanceMap and
/// BinaryDilate on the same masks.
TEST(Masks, AgreeWithSimpleItk) {
  const auto scrambled = [](Voxel v) {
    return 7 * v.x * v.x + 3 * v.y * v.y * v.y + 11 * v.z * v.z + v.x * v.y * v.z;
  };
  const BitMask tangle = mask_where({70, 45, 30}, [&](Voxel v) { return scrambled(v) % 101 < 14; });
  Job job;
  const auto count_largest_and_checksum = [&](Connectivity connectivity) {
    const std::vector<uint64_t> sizes = component_sizes(find_components(tangle, connectivity, job));
    uint64_t checksum = 0;
    for (size_t label = 0; label < sizes.size(); ++label) checksum += label * sizes[label];
    return std::vector<uint64_t>{sizes.size(), std::ranges::max(sizes), checksum};
  };
  EXPECT_THAT(count_largest_and_checksum(Connectivity::faces), testing::ElementsAre(7886, 25, 50802116));
  EXPECT_THAT(count_largest_and_checksum(Connectivity::corners), testing::ElementsAre(697, 11412, 567034));

  const BitMask specks = mask_where(tangle.size, [&](Voxel v) { return scrambled(v) % 4001 == 5; });
  const HostBuffer<float> distances = squared_distances(specks, {0.7, 0.9, 2.5}, job);
  EXPECT_NEAR(std::ranges::max(distances), 1005.86, 1e-3);
  EXPECT_NEAR(std::accumulate(distances.begin(), distances.end(), 0.0) / (70 * 45 * 30), 157.65246, 1e-4);
  EXPECT_EQ(count_voxels(dilated(specks, 2.5, {1, 1, 1}, job)), 1920U);
}

TEST(Masks, ThreadsThatRaceToJoinRunsGiveTheSameComponents) {
  // Near the threshold of percolation, where components are most tangled.
  const BitMask mask = noise_mask({200, 90, 60}, 32, 1);
  Job job;
  const auto find = [&] { return find_components(mask, Connectivity::faces, job); };
  const MaskComponents alone = with_threads(1, find);
  for (const int threads : {2, 7}) EXPECT_TRUE(with_threads(threads, find) == alone);
}

TEST(Masks, LargeBallsAndFlatOnesHaveTheirVolumes) {
  BitMask dot = BitMask::empty({161, 61, 61});
  dot.insert(80, 30, 30);
  Job job;
  // This one reaches further along a row than the bit rows can.
  const BitMask large = dilated(dot, 28, {0.4, 1, 1}, job);
  EXPECT_NEAR(static_cast<double>(count_voxels(large)) * 0.4 / ball_volume(28), 1, 0.005);
  EXPECT_TRUE(eroded(large, 28, {0.4, 1, 1}, job) == dot);
  for (const double radius : {12.0, 28.0}) {
    const auto voxels = static_cast<double>(count_voxels(dilated(dot, radius, {0.4, 1, HUGE_VAL}, job)));
    EXPECT_NEAR(voxels * 0.4 / (pi * radius * radius), 1, 0.02);
  }
}

TEST(Masks, ATubeIsFilledOnlySliceBySlice) {
  const auto from_axis = [](Voxel v) { return std::hypot(v.x - 10.0, v.y - 10.0); };
  const BitMask tube = mask_where({21, 21, 4}, [&](Voxel v) { return from_axis(v) > 5 && from_axis(v) < 8; });
  Job job;
  EXPECT_TRUE(holes_filled(tube, Connectivity::faces, job) == tube);
  EXPECT_TRUE(holes_filled(tube, Connectivity::edges_in_slice, job) ==
              mask_where(tube.size, [&](Voxel v) { return from_axis(v) < 8; }));
}

}  // namespace
}  // namespace kigata::test
