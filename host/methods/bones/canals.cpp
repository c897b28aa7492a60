// Marrow is as soft as what lies in a canal, and gaps in thin cortex open it to the outside too. But a gap's
// edge fades out, whereas a canal is lined with dense bone. A lined passage is opened again if it is shallow,
// like the space between two teeth, or about as wide as its mouth. A hole that was drilled through spongy
// bone or marrow has no lining, and is found instead as two lined mouths of one size that see each other.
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

/// A lining is sought this many millimetres into a wall. These shares of a mouth's rim, and of a passage's
/// wall, must have one.
constexpr double lining_depth = 2;
constexpr double lined_share_of_rim = 0.45;
constexpr double lined_share_of_wall = 0.75;

/// A crevice has at most this volume for each square millimetre of its mouths, in cubic millimetres.
constexpr double crevice_depth = 3;

/// A canal's mean radius is at most this many times its widest mouth's.
constexpr double canal_widening = 1.5;

/// The longest hole or canal that is sought, in millimetres, and how much its two mouths' radii may differ.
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

/// The volume of some soft voxels, and the areas of their faces, in millimetres.
struct Bounds {
  double volume = 0;
  double open = 0;   ///< Towards the outside.
  double wall = 0;   ///< Towards bone.
  double lined = 0;  ///< The part of the wall that rises at once to dense bone.
};

/// Whether a passage is not much wider than its mouth, and no longer than a canal.
bool is_tube(const Bounds& passage, double mouth_radius) {
  // The voxels' faces on a cylinder have up to 3/2 of its area, and a cylinder's radius is 2 V / A.
  const double radius = 2.7 * passage.volume / passage.wall;
  return radius <= canal_widening * mouth_radius &&
         passage.volume <= std::numbers::pi * radius * radius * longest_hole;
}

struct CanalSearch {
  const BitMask &solid, &soft, &dense;
  Vec3d spacing;

  Bounds bounds_of(const Runs& runs) const {
    const double voxel_volume = spacing.x * spacing.y * spacing.z;
    Bounds bounds;
    for_each_run_voxel(runs, [&](Voxel at) {
      bounds.volume += voxel_volume;
      for (const Voxel step : face_steps) {
        const bool is_outside = !has_voxel(solid, at + step);
        if (!is_outside && has_voxel(soft, at + step)) continue;
        const double stride = length(in_millimetres(step.as<double>(), spacing));
        if (is_outside) {
          // The outside that is not soft is a neighbouring bone, or beyond the scan.
          if (has_voxel(soft, at + step)) bounds.open += voxel_volume / stride;
          continue;
        }
        bool is_lined = false;
        for (int i = 1; i == 1 || (i - 0.5) * stride <= lining_depth; ++i)
          is_lined |= has_voxel(dense, at + step * i);
        bounds.wall += voxel_volume / stride;
        if (is_lined) bounds.lined += voxel_volume / stride;
      }
    });
    return bounds;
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
    const Bounds rim = bounds_of(runs);
    mouth.has_rim = mouth.radius >= least_mouth && mouth.radius <= widest_mouth &&
                    rim.lined > lined_share_of_rim * rim.wall;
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
  const MaskComponents passages = find_components(inner, Connectivity::corners, job);
  BitMask surface = inner.clone();
  surface -= eroded(solid, 1, {1, 1, 1}, job);
  std::vector<std::vector<Mouth>> mouths(passages.count);
  for (const Runs& runs : runs_by_component(find_components(surface, Connectivity::corners, job))) {
    const Mouth mouth = search.measure_mouth(runs, passages);
    mouths[mouth.passage].push_back(mouth);
  }

  BitMask lined = BitMask::empty(solid.size), holes = BitMask::empty(solid.size);
  const std::vector<Runs> passage_runs = runs_by_component(passages);
  for (uint32_t passage = 0; passage < passages.count; ++passage) {
    std::vector<Mouth>& ends = mouths[passage];
    if (ends.empty()) continue;
    const size_t gaps = std::erase_if(ends, [](const Mouth& mouth) { return !mouth.has_rim; });
    const Bounds bounds = search.bounds_of(passage_runs[passage]);
    const bool is_canal = !ends.empty() && is_tube(bounds, std::ranges::max(ends, {}, &Mouth::radius).radius);
    if (bounds.lined >= lined_share_of_wall * bounds.wall &&
        (is_canal || bounds.volume <= crevice_depth * bounds.open)) {
      for (const Run run : passage_runs[passage]) lined.insert(run);
      continue;
    }
    for (size_t a = 0; a < ends.size() && gaps <= ends.size(); ++a) {
      for (size_t b = 0; b < a; ++b) search.drill(ends[a], ends[b], passage_runs[passage], holes);
    }
  }
  // The blur of a lining is no bone either.
  BitMask canals = dilated(lined, 1, {1, 1, 1}, job);
  canals -= dense;
  canals |= holes;
  return canals;
}

}  // namespace kigata
