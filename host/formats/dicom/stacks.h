// Sorts the frames of many files into stacks, and places a stack in the patient.
#pragma once

#include <optional>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/formats/dicom/stack.h"
#include "host/geometry/volume/geometry.h"

namespace kigata::dicom {

/// One stack for each acquisition of each series. Of two copies of an image, the earlier in `slices` is kept.
std::vector<Stack> sort_into_stacks(std::vector<Slice> slices);

/// From positions and orientations alone. `spacing`, in mm, is used where those are missing; without it, that
/// throws InputError. Warns of gaps, uneven steps and repeats. The stack must have slices.
Geometry stack_geometry(const Stack& stack, std::optional<Vec3d> spacing, Feedback& feedback);

}  // namespace kigata::dicom
