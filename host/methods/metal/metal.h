// Finds metal in a CT: implants, fillings and wires, whose streaks can join what is apart.
#pragma once

#include <cstdint>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/labels.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

struct MetalObject {
  Vec3d centre{};     ///< In LPS millimetres.
  double volume = 0;  ///< In cubic millimetres. Metal looks larger in a CT than it is.
  Runs runs;
};

/// Looks for metal in the slabs of a pass that is made anyway, such as an extraction. Of a slice with nothing
/// denser than bone it reads only a row every two millimetres.
class MetalSearch {
 public:
  /// `header` is of a CT in Hounsfield units.
  explicit MetalSearch(VolumeHeader header);

  /// Slabs come in rising order, and may overlap.
  void add(const Slab& slab);

  /// The largest first.
  std::vector<MetalObject> objects(Job& job) const;

 private:
  /// The voxels at or above each of three rising thresholds.
  struct Levels {
    Runs dense, saturated, extreme;
  };

  template <class T>
  Levels search_slice(const T* voxels, uint32_t slice) const;

  VolumeHeader header_;
  uint32_t next_slice_ = 0;
  Levels found_;
};

/// The same search in a pass of its own.
std::vector<MetalObject> find_metal(Volume& ct, Job& job);

/// Warns, if there is any metal, of where it is and what it does to a surface.
void warn_of_metal(const std::vector<MetalObject>& metal, Feedback& feedback);

}  // namespace kigata
