#include "host/formats/options/frames.h"

#include "host/base/feedback/errors.h"

namespace kigata {

uint32_t chosen_frame(double frames, const VolumeReadOptions& options, Feedback& feedback) {
  constexpr double most_frames = 1e6;
  if (!(frames >= 1 && frames <= most_frames))
    throw damaged("the header says that it holds {} volumes", frames);
  const auto count = static_cast<uint32_t>(frames);
  const uint32_t frame = options.frame.value_or(0);
  if (frame >= count) throw InputError("there is no frame {}. Give --frame 0 to {}.", frame, count - 1);
  if (!options.frame && count > 1) {
    feedback.warn(fmt::format("The file holds {} volumes, and the first was used. --frame 0 to {} chooses.",
                              count, count - 1));
  }
  return frame;
}

}  // namespace kigata
