// From voxels that are in or out to smooth solids: slices between thick ones, the walls, and their smoothing.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/labels.h"
#include "host/methods/walls/smooth_walls.h"

namespace kigata {

struct LabelSmoothing {
  int rounds = SmoothingOptions{}.rounds;
  CrossingSearch crossings = CrossingSearch::in_folds;
};

/// A part for each of `labels`, which are not empty and do not overlap, named by `parts`. They share their
/// walls. With `smoothing`, they lose their terraces, and enclose `volumes`, in cubic millimetres. Throws
/// InputError if they exceed the job's memory.
Mesh solids_of(std::vector<const Runs*> labels, std::vector<Part> parts, const Geometry& geometry,
               std::span<const double> volumes, std::optional<LabelSmoothing> smoothing, Job& job);

/// The same for one smooth solid, as a mesh without parts.
Mesh smooth_solid_of(const Runs& voxels, const Geometry& geometry, double volume, LabelSmoothing smoothing,
                     Job& job);

}  // namespace kigata
