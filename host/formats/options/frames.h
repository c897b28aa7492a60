// The choice of one volume from a file that holds several: time points, channels or components.
#pragma once

#include <cstdint>

#include "host/base/feedback/feedback.h"
#include "host/formats/options/read_options.h"

namespace kigata {

/// The frame that the user asked for, of the `frames` that a header counts; or the first, with a warning if
/// there are more. Throws InputError if there is no such frame, or the count is not from 1 to a million.
uint32_t chosen_frame(double frames, const VolumeReadOptions& options, Feedback& feedback);

}  // namespace kigata
