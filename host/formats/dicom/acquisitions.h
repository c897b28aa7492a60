// Splits the parallel images of a series into its acquisitions.
//
// No attribute settles this by itself. Acquisition Number tells two contrast phases apart, but in a
// step-and-shoot scan it counts the rotations, and Image Type changes in the middle of some head scans. So
// each attribute is weighed against the positions: images that cover the same stretch of the patient twice
// are two acquisitions, and images that carry on where others stopped are one.
#pragma once

#include <vector>

#include "host/formats/dicom/stack.h"

namespace kigata::dicom {

/// `slices` are not empty, are of one series and size, and are either all parallel or all without a place.
/// The result does not depend on their order, unless images at one place agree in every trait.
std::vector<Stack> split_acquisitions(std::vector<Slice> slices);

}  // namespace kigata::dicom
