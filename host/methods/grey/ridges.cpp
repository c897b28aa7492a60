// A sheet bends the grey values strongly in one direction and little in the other two, which the Hessian's
// eigenvalues show: Descoteaux, Audette, Chinzei and Siddiqi, "Bone enhancement filtering". Its crest is
// where the derivative in that direction is zero: Steger, "An unbiased detector of curvilinear structures".
#include "host/methods/grey/ridges.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The first and second derivatives at a voxel, after smoothing with the binomial filter 1 2 1.
struct GreyDerivatives {
  Eigen::Vector3f gradient = Eigen::Vector3f::Zero();
  Eigen::Matrix3f hessian = Eigen::Matrix3f::Zero();

  /// Air and fat are taken for water, and dense bone for little more than the threshold. Either would
  /// otherwise drown a wall beside it.
  GreyDerivatives(const GreyGrid& grey, VoxelIndex voxel, CtScale scale) {
    // The filter, and its first and second central differences.
    constexpr std::array<std::array<float, 5>, 3> taps{
        {{0, 0.25F, 0.5F, 0.25F, 0}, {-0.125F, -0.25F, 0, 0.25F, 0.125F}, {0.25F, 0, -0.5F, 0, 0.25F}}};
    const float highest = 2 * scale.bone - scale.water;
    for (size_t z = 0; z < 5; ++z) {
      for (size_t y = 0; y < 5; ++y) {
        std::array<float, 3> row{};
        for (size_t x = 0; x < 5; ++x) {
          const float value = grey.at(voxel + Vec3<size_t>{x, y, z}.as<int32_t>() - VoxelIndex{2, 2, 2});
          const float clipped = value > scale.water ? std::min(value, highest) : scale.water;
          for (size_t order = 0; order < 3; ++order) row[order] += taps[order][x] * clipped;
        }
        const auto term = [&](size_t dx, size_t dy, size_t dz) {
          return row[dx] * taps[dy][y] * taps[dz][z];
        };
        gradient += Eigen::Vector3f(term(1, 0, 0), term(0, 1, 0), term(0, 0, 1));
        hessian += Eigen::Matrix3f{{term(2, 0, 0), term(1, 1, 0), term(1, 0, 1)},
                                   {term(1, 1, 0), term(0, 2, 0), term(0, 1, 1)},
                                   {term(1, 0, 1), term(0, 1, 1), term(0, 0, 2)}};
      }
    }
  }
};

/// The deviation of the second derivative in soft tissue, from the median of a sample.
float bending_noise(const GreyGrid& grey, CtScale scale) {
  constexpr size_t samples = 20'000;
  constexpr float deviations_per_median = 1.48F;
  const GridSize size = grey.geometry.size;
  std::vector<float> bends;
  for (size_t i = 0; i < size.voxels(); i += size.voxels() / samples | 1U) {
    if (!(std::abs(grey.values[i] - scale.water) < scale.value_of(brightest_soft_tissue) - scale.water))
      continue;
    const Vec3<size_t> voxel{i % size.x, i / size.x % size.y, i / size.slice_voxels()};
    bends.push_back(std::abs(GreyDerivatives(grey, voxel.as<int32_t>(), scale).hessian(0, 0)));
  }
  if (bends.empty()) return 0;
  const auto median = bends.begin() + std::ssize(bends) / 2;
  std::ranges::nth_element(bends, median);
  return deviations_per_median * *median;
}

std::optional<SheetPoint> crest_at(const GreyGrid& grey, VoxelIndex voxel, CtScale scale, float least_bend) {
  // A vessel bends the values as much in a second direction as in the first.
  constexpr float most_second_bend = 0.5F;
  // Half a voxel's diagonal in a plane, so that no crest slips between two voxels.
  constexpr float most_offset = 0.7F;
  const GreyDerivatives derivatives(grey, voxel, scale);
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> solver;
  solver.computeDirect(derivatives.hessian);
  const float bend = -solver.eigenvalues()[0];
  if (!(bend > least_bend) || -solver.eigenvalues()[1] > most_second_bend * bend) return std::nullopt;
  const Eigen::Vector3f normal = solver.eigenvectors().col(0);
  const float offset = derivatives.gradient.dot(normal) / bend;
  if (!(std::abs(offset) <= most_offset)) return std::nullopt;
  // Beside an edge of thick bone the values bend too, but they also rise steeply towards that bone.
  constexpr float most_slope_along = 0.75F;
  constexpr float most_hollow_bend = 0.4F;
  const float slope_along = (derivatives.gradient - normal * (offset * bend)).norm();
  if (slope_along > most_slope_along * bend || solver.eigenvalues()[2] > most_hollow_bend * bend)
    return std::nullopt;
  return SheetPoint{voxel, {normal.x(), normal.y(), normal.z()}, offset};
}

}  // namespace

std::vector<SheetPoint> find_bone_ridges(const GreyGrid& grey, const BitMask& bone, CtScale scale, Job& job) {
  // That of a wall one voxel thick that is 50 HU brighter than what is on both its sides.
  constexpr float least_bend_hounsfield = 25;
  constexpr float least_bend_in_noise = 5;
  const float least_bend = std::max(scale.value_of(least_bend_hounsfield) - scale.water,
                                    least_bend_in_noise * bending_noise(grey, scale));
  BitMask bright = threshold_mask(*as_volume(grey), {scale.value_of(brightest_soft_tissue), INFINITY}, job);
  bright -= eroded(bone, 1, {1, 1, 1}, job);
  const HostBuffer<VoxelIndex> voxels = voxels_of(bright);
  std::vector<std::vector<SheetPoint>> blocks(block_count(voxels.size()));
  parallel_blocks(voxels.size(), [&](size_t block, size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      if (const auto crest = crest_at(grey, voxels[i], scale, least_bend)) blocks[block].push_back(*crest);
    }
  });
  std::vector<SheetPoint> crests;
  for (const std::vector<SheetPoint>& block : blocks) crests.insert(crests.end(), block.begin(), block.end());

  BitMask both = bone.clone();
  for (const SheetPoint& crest : crests) insert_voxel(both, crest.voxel);
  const BitMask joined = components_touching(both, bone, Connectivity::corners, job);
  std::erase_if(crests, [&](const SheetPoint& crest) { return !has_voxel(joined, crest.voxel); });
  return crests;
}

}  // namespace kigata
