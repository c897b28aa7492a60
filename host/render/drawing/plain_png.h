// Writes bare pixels as a PNG file, quickly and without loading Cairo, for pictures that are made by the
// thousand.
#pragma once

#include <filesystem>

#include "host/render/drawing/picture.h"

namespace kigata {

/// Like `write_png`, but leaves out the scale bar, caption, legend and notes.
void write_plain_png(const Picture& picture, const std::filesystem::path& path);

}  // namespace kigata
