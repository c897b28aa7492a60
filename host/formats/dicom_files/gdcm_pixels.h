// Decodes the frames of a file whose pixels cannot be read straight from it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "host/base/files/input_file.h"

namespace kigata::dicom {

/// Gives a frame's bytes as `read_frame` does. Throws InputError.
using FrameDecoder = std::function<std::string(uint32_t frame)>;

/// The decoder holds the file's pixels as they are stored, and decodes only the frames that it is asked for.
FrameDecoder open_frames(const InputFile& file);

}  // namespace kigata::dicom
