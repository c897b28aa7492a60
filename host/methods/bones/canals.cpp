// Marrow is as soft as what lies in a canal, and gaps in thin cortex open it to the outside too. But a gap's
// edge fades out, whereas a canal's mouth has a rim of dense bone. A passage is a canal if all its mouths
// have such rims and it is nowhere much wider than they are. A hole that was drilled through a marrow cavity
// fails that test, and is found instead as two such mouths of one size that see each other.
#include "host/methods/bones/canals.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "host/methods/bones/work_grid.h"
#include "host/methods/masks/components.h"
#include "host/methods/masks/masks.h"

namespace kigata {
namespace {

/// The radii of the mouths that count, in millimetres. A wider passage was never filled.
constexpr double least_mouth = 0.7;
constexpr double widest_mouth = 6;

/// A rim is sought this many millimetres from a mouth, and this share of the bone there must be dense.
constexpr double rim_reach = 1.5;
constexpr double dense_share_of_rim = 0.45;

/// A canal has at most this many times the cross-section of its widest mouth.
constexpr double canal_widening = 1.5;

/// The longest hole that is sought, in millimetres, and how much its two mouths' radii may differ.
constexpr double longest_hole = 120;
constexpr double hole_mouth_ratio = 1.5;

/// Where a passage meets the outside.
struct Mouth {
  uint32_t passage = 0;
  Vec3d centre{};     ///< In voxels.
  double radius = 0;  ///< Of a disc of the same spread, in millimetres.
  bool has_rim = false;
};

Vec3d in_millimetres(Vec3d voxels, Vec3d spacing) {
  return {voxels.x * spacing.x, voxels.y * spacing.y, voxels.z * spacing.z};
}

template <class Visit>
void for_each_run_voxel(const Runs& runs, const Visit& visit) {
  for (const Run run : runs) {
    for (int x = 0; x < run.length; ++x) visit(Voxel{run.column + x, run.row, run.slice});
  }
}

struct CanalSearch {
  const BitMask &solid, &soft, &dense;
  Vec3d spacing;

  /// Whether the tissue round a mouth's voxels rises at once to dense bone.
  bool has_rim(const Runs& runs) const {
    int rim = 0, dense_rim = 0;
    for_each_run_voxel(runs, [&](Voxel at) {
      for (const Voxel step : face_steps) {
        if (!has_voxel(solid, at + step) || has_voxel(soft, at + step)) continue;
        const double stride = length(in_millimetres(step.as<double>(), spacing));
        bool is_dense = false;
        for (int i = 1; i == 1 || (i - 0.5) * stride <= rim_reach; ++i)
          is_dense |= has_voxel(dense, at + step * i);
        ++rim;
        dense_rim += static_cast<int>(is_dense);
      }
    });
    return dense_rim > dense_share_of_rim * rim;
  }

  Mouth measure_mouth(const Runs& runs, const MaskComponents& passages) const {
    Mouth mouth{*component_at(passages, solid.size, {runs[0].column, runs[0].row, runs[0].slice})};
    double count = 0, spread = 0;
    for_each_run_voxel(runs, [&](Voxel at) {
      mouth.centre += at.as<double>();
      ++count;
    });
    mouth.centre = mouth.centre / count;
    for_each_run_voxel(runs, [&](Voxel at) {
      const Vec3d offset = in_millimetres(at.as<double>() - mouth.centre, spacing);
      spread += dot(offset, offset);
    });
    mouth.radius = std::sqrt(2 * spread / count);
    mouth.has_rim = mouth.radius >= least_mouth && mouth.radius <= widest_mouth && has_rim(runs);
    return mouth;
  }

  /// Whether nothing but soft voxels lies on the line between two points, which are in voxels.
  bool is_clear(Vec3d from, Vec3d to) const {
    const int steps = 2 * static_cast<int>(length(to - from)) + 1;
    for (int i = 0; i <= steps; ++i) {
      if (!has_voxel(soft, nearest_voxel(from + (to - from) * (1.0 * i / steps)))) return false;
    }
    return true;
  }

  /// Adds the soft voxels of the cylinder between two mouths, if they are the ends of one hole.
  void drill(const Mouth& a, const Mouth& b, const Runs& passage, BitMask& canals) const {
    const Vec3d axis = in_millimetres(b.centre - a.centre, spacing);
    const auto [radius, wider] = std::minmax(a.radius, b.radius);
    if (length(axis) > longest_hole || length(axis) < 2 * wider || wider > hole_mouth_ratio * radius ||
        !is_clear(a.centre, b.centre))
      return;
    for_each_run_voxel(passage, [&](Voxel at) {
      const Vec3d offset = in_millimetres(at.as<double>() - a.centre, spacing);
      if (length(cross(offset, normalized(axis))) <= radius) add_voxel(canals, at);
    });
  }
};

}  // namespace

BitMask find_canals(const BitMask& solid, const BitMask& soft, const BitMask& dense, Vec3d spacing,
                    Job& job) {
  const CanalSearch search{solid, soft, dense, spacing};
  BitMask inner = soft.clone();
  inner &= solid;
  const MaskComponents passages = find_components(inner, Connectivity::faces, job);
  BitMask surface = inner.clone();
  surface -= eroded(solid, 1, {1, 1, 1}, job);
  std::vector<std::vector<Mouth>> mouths(passages.count);
  for (const Runs& runs : runs_by_component(find_components(surface, Connectivity::corners, job))) {
    const Mouth mouth = search.measure_mouth(runs, passages);
    mouths[mouth.passage].push_back(mouth);
  }

  BitMask canals = BitMask::empty(solid.size);
  const std::vector<Runs> passage_runs = runs_by_component(passages);
  for (uint32_t passage = 0; passage < passages.count; ++passage) {
    std::vector<Mouth>& ends = mouths[passage];
    const size_t gaps = std::erase_if(ends, [](const Mouth& mouth) { return !mouth.has_rim; });
    if (ends.empty()) continue;
    double volume = 0, reach = 0;
    for_each_run_voxel(passage_runs[passage], [&](Voxel at) {
      volume += spacing.x * spacing.y * spacing.z;
      reach = std::max(reach, length(in_millimetres(at.as<double>() - ends[0].centre, spacing)));
    });
    const double widest = std::ranges::max(ends, {}, &Mouth::radius).radius;
    if (gaps == 0 && reach > 2 * widest &&
        volume <= canal_widening * std::numbers::pi * widest * widest * reach) {
      for (const Run run : passage_runs[passage]) canals.insert(run);
      continue;
    }
    for (size_t a = 0; a < ends.size() && gaps <= ends.size(); ++a) {
      for (size_t b = 0; b < a; ++b) search.drill(ends[a], ends[b], passage_runs[passage], canals);
    }
  }
  return canals;
}

}  // namespace kigata
