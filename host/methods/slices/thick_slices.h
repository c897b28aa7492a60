// Takes the terraces out of labels on thick slices, by putting slices between them.
#pragma once

#include "host/base/device/job.h"
#include "host/methods/slices/label_grid.h"

namespace kigata {

/// Whether voxels are so much longer along one axis than along the others that a surface would show terraces.
bool has_thick_slices(const Geometry& geometry);

/// The same labels on a grid of nearly cubic voxels. The given voxels keep their labels and places, and each
/// label keeps its connections and about its volume. The thick axis may be any of the three, and the slices
/// may be tilted or uneven. Labels without thick slices are returned as they are. Throws InputError if the
/// work does not fit the job's memory.
LabelGrid with_slices_between(LabelGrid labels, Job& job);

}  // namespace kigata
